format: 1
description: For bench_coverage.py. The steps that every board takes. Both views must watch the same pixel.

tests:
  - {name: refresh, steps: [pattern: all, measure refresh: {at: centre}]}
  - {name: flicker, steps: [pattern: all, measure flicker: {at: centre}]}
  - {name: svm, steps: [pattern: all, measure svm: {at: centre}]}
  - {name: duty, steps: [pattern: all, measure duty: {at: centre}]}
  - {name: steadiness, steps: [pattern: all, measure steadiness: {at: centre}]}
  - {name: ghosting, steps: [measure ghosting]}
  - {name: row overlap, steps: [measure row overlap]}
  - {name: uniformity, profile: tuned, steps: [measure uniformity]}
  - {name: brightness, profile: tuned, steps: [pattern: diagonal, measure brightness]}
  - {name: pictures, profile: tuned, steps: [pattern: blank, expect pictures: {pictures: [blank], within: 0.1 s}]}
