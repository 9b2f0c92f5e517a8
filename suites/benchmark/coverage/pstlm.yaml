format: 1
description: For bench_coverage.py. The shortest time that PstLM takes.

tests:
  - name: pstlm
    steps:
      - pattern: all
      - measure pstlm: {at: centre, for: 60 s}
