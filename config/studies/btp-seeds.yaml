# A second set of seeds, as a check on those of btp-2018. The ablation, which pruned the design, has none of them.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0]
methods: [btp]
seeds: 500-529
episodes: 10000
stop_at_threshold: true
overrides:
  - {envs: Swimmer2018-v0, episodes: 1000}
