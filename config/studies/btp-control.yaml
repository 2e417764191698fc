# Does BTP's gain belong to its search, or to its policy? The first method is the reference.
engine: mujoco
envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5]
methods: [btp, ars-v2t, ars-v2t-alike]
variants:
  ars-v2t-alike: {method: ars-v2t}
seeds: 0-9
episodes: 4000
stop_at_threshold: true
overrides:
  # BTP as in version 0.1.
  - {methods: btp, settings: {stint: null, slowness: 0, step_scale: 2, block_scale: 2, candidates: 24, clip: true}}
  - {envs: Swimmer-v5, episodes: 1000}

  # BTP's own clipping, bias and shift. A test keeps them equal.
  - {methods: ars-v2t-alike, settings: {clip: true, bias: true}}
  - {envs: Swimmer-v5, methods: ars-v2t-alike, settings: {bias: false}}
