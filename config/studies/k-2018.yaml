# The paper's grid of K. Each task has one setting for all K: the winner of `./run tune` at the paper's K.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0, Ant2018-v0, Humanoid2018-v0]
methods: [smtp]
repeats: [1, 2, 4, 8, 16]
seeds: 0-29
episodes: 10000
stop_at_threshold: true
overrides:
  - {envs: Swimmer2018-v0, episodes: 1000, settings: {step: 0.04215, half_life: 165}}
  - {envs: Hopper2018-v0, settings: {step: 0.0283}}
  - {envs: [Ant2018-v0, Humanoid2018-v0], repeats: [20, 40, 80, 120]}
  - {envs: Ant2018-v0, seeds: 0-9, episodes: 29835, settings: {common_seeds: false}}
  - {envs: Humanoid2018-v0, seeds: 0-4, episodes: 241845, settings: {shift: 5}}
