format: 1
description: For bench_coverage.py. The steps that the marquee takes beside those of display.yaml.

tests:
  - name: response
    steps:
      - set: {paused: 1, animation: spiral}
      - measure button response:
          button: next
          undo: previous
          at: [[1, 1], [6, 9], [10, 18], [15, 3]]
          rest: {classic: 40 ms, tuned: 10 ms}
  - name: tearing
    steps:
      - set: {animation: shift}
      - measure tearing: {at: [[0, 5], [8, 5]], for: 0.8 s}
  - name: blink
    steps:
      - set: {animation: shift}
      - measure blink: {at: [2, 2], for: 0.8 s}
  - {name: grey levels, profile: tuned, steps: [measure grey levels]}
  - {name: serial, profile: tuned, steps: [expect serial: {text: ready, within: 10 ms}]}
