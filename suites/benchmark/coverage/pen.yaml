format: 1
description: For bench_coverage.py. The steps that the pen takes beside those of display.yaml.

tests:
  - name: response
    steps:
      - measure response: {at: diagonal, phases: 3, rest: {classic: 30 ms, tuned: 5 ms}}
  - name: stroke speed
    steps:
      - measure stroke speed: {fastest: {classic: 100 px/s, tuned: 800 px/s}, slowest: 5 px/s}
  - name: blooming
    profile: tuned
    steps:
      - measure blooming: {for: {classic: 150 ms, tuned: 50 ms}}
  - name: sensitivity
    steps:
      - measure sensitivity: {for: {classic: 60 ms, tuned: 15 ms}}
  - {name: pen, steps: [measure pen]}
  - {name: grey levels, profile: tuned, steps: [measure grey levels]}
  - name: blink
    profile: tuned
    steps:
      - pattern: all
      - measure blink: {at: [2, 2], for: 0.2 s}
  - name: scan
    profile: tuned
    steps:
      - stray light: 1 mA
      - measure scan: {arguments: [3, 3, 0, 1], scans: 2}
  - {name: serial, profile: tuned, steps: [expect serial: {text: ready, within: 10 ms}]}
