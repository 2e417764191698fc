# The paper's grid of K, with the step that was tuned at the paper's K, and the table's seeds and budgets.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0, Ant2018-v0, Humanoid2018-v0]
methods: [smtp]
repeats: [1, 2, 4, 8, 16]
seeds: 0-29
episodes: 10000
stop_at_threshold: true
overrides:
  - {envs: Swimmer2018-v0, episodes: 1000}
  - {envs: [Ant2018-v0, Humanoid2018-v0], repeats: [20, 40, 80, 120]}
  - {envs: Ant2018-v0, seeds: 0-9, episodes: 29835, settings: {common_seeds: false}}
  - {envs: Humanoid2018-v0, seeds: 0-4, episodes: 241845}
