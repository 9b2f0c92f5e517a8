format: 1
description: For bench_coverage.py. The crosstalk curve has no value of its own, so it gets the fewest points.

tests:
  - name: settle
    steps:
      - measure settle: {light: [0.5 uA, 2 uA, 10 uA], points: 2}
