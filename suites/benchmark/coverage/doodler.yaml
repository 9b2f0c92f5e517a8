format: 1
description: For bench_coverage.py. The steps that the doodler takes beside those of display.yaml.

tests:
  - name: response
    steps:
      - measure response: {light: 2 uA, at: diagonal, phases: 5}
  - name: stroke speed
    steps:
      - measure stroke speed:
          with: laser
          light: 10 uA
          fastest: {classic: 16 px/s, tuned: 1000 px/s}
          strokes: {classic: 2, tuned: 5}
  - name: blooming
    profile: tuned
    steps:
      - measure blooming: {light: 2 uA, for: {classic: 300 ms, tuned: 20 ms}}
  - name: sensitivity
    steps:
      - measure sensitivity: {for: {classic: 500 ms, tuned: 10 ms}}
  - name: tearing
    profile: tuned
    steps:
      - measure tearing: {at: [[0, 3], [5, 3]], button: clear, for: 40 ms}
  - name: blink
    profile: tuned
    steps:
      - pattern: all
      - measure blink: {at: [2, 2], for: 0.2 s}
  - name: scan
    profile: tuned
    steps:
      - room light: 400 nA
      - measure scan: {arguments: [3, 8], scans: 8}
