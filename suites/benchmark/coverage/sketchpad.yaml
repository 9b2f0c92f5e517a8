format: 1
description: For bench_coverage.py. The steps that the sketchpad takes beside those of display.yaml.

tests:
  - name: response
    steps:
      - measure response: {at: diagonal, phases: {classic: 1, tuned: 4}}
  - name: stroke speed
    steps:
      - measure stroke speed:
          fastest: {classic: 160 px/s, tuned: 1600 px/s}
          strokes: {classic: 1, tuned: 3}
          rest: 2 ms
  - name: blooming
    profile: tuned
    steps:
      - measure blooming: {for: {classic: 40 ms, tuned: 6 ms}}
  - name: tearing
    profile: tuned
    steps:
      - measure tearing: {at: [[0, 3], [8, 3]], button: clear, for: 40 ms}
  - name: touch cells
    profile: tuned
    steps:
      - measure touch cells: {for: 4 ms, then: 4 ms}
  - name: touch pressure
    steps:
      - measure touch pressure: {for: {classic: 40 ms, tuned: 6 ms}}
  - name: blink
    profile: tuned
    steps:
      - pattern: all
      - measure blink: {at: [2, 2], for: 0.2 s}
  - name: scan
    profile: tuned
    steps:
      - touch: {at: [8, 5]}
      - measure scan: {scans: 8}
  - {name: serial, profile: tuned, steps: [expect serial: {text: ready, within: 10 ms}]}
