# Does BTP's gain belong to its search, or to its policy? The first method is the reference.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0]
methods: [btp, ars-v2t, ars-v2t-alike, cma-es]
variants:
  ars-v2t-alike: {method: ars-v2t}
seeds: 0-29
episodes: 10000
stop_at_threshold: true
overrides:
  - {envs: Swimmer2018-v0, episodes: 1000}

  # BTP's policy has a bias, except on Swimmer. A test keeps the two policies equal.
  - {methods: ars-v2t-alike, settings: {bias: true}}
  - {envs: Swimmer2018-v0, methods: ars-v2t-alike, skip: true}
