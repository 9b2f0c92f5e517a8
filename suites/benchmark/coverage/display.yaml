format: 1
description: For bench_coverage.py. The steps that every board takes.

tests:
  - {name: refresh, steps: [measure refresh]}
  - {name: flicker, steps: [measure flicker]}
  - {name: svm, steps: [measure svm]}
  - {name: duty, steps: [measure duty]}
  - {name: steadiness, steps: [measure steadiness]}
  - {name: ghosting, steps: [measure ghosting]}
  - {name: row overlap, steps: [measure row overlap]}
  - {name: uniformity, steps: [measure uniformity]}
  - {name: brightness, steps: [pattern: diagonal, measure brightness]}
  - {name: pictures, steps: [pattern: blank, expect pictures: {pictures: [blank, blank], within: 0.1 s}]}
