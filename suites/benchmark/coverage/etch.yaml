format: 1
description: For bench_coverage.py. The steps that the etch takes beside those of display.yaml.

tests:
  - name: response
    steps:
      - measure response: {at: diagonal, phases: 2}
  - name: stroke speed
    steps:
      - measure stroke speed: {fastest: 4000 px/s, rest: 10 ms}
  - name: tearing
    profile: tuned
    steps:
      - measure tearing: {at: [[0, 3], [4, 3]], by: shake}
  - name: blink
    steps:
      - tap: {at: [5, 9], for: 10 ms}
      - measure blink: {at: [5, 9], for: 1.3 s}
  - {name: grey levels, profile: tuned, steps: [measure grey levels]}
  - name: scan
    profile: tuned
    steps:
      - turn: {pot: row, to: 50%}
      - pot noise: 3
      - measure scan: {arguments: [0, 1], reading: 1, scans: 16}
  - {name: serial, profile: tuned, steps: [expect serial: {text: ready, within: 10 ms}]}
