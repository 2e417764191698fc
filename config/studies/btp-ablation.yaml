# BTP, less one ingredient at a time. The first method is the reference.
engine: mujoco
envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5]
methods: [btp, no-screening, one-pair, one-kept, no-bias, no-clipping]
variants:
  no-screening: {method: btp, candidates: 1}
  one-pair: {method: btp, block: 2}
  one-kept: {method: btp, kept: 1}
  no-bias: {method: btp, bias: false}
  no-clipping: {method: btp, clip: false}
seeds: 0-9
stop_at_threshold: true
overrides:
  # BTP as in version 0.1.
  - {methods: btp, settings: {stint: null, slowness: 0, step_scale: 2, block_scale: 2, candidates: 24, clip: true}}
  - {envs: Swimmer-v5, episodes: 300}
  # About twice the paper's best count.
  - {envs: Hopper-v5, episodes: 2500}
  - {envs: HalfCheetah-v5, episodes: 3200}
  # Tuning has taken the bias away there already.
  - {envs: Swimmer-v5, methods: no-bias, skip: true}
