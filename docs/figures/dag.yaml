study: example
envs: [Swimmer-v5, Humanoid-v5]
methods: [stp, smtp]
seeds: [0, 1]
overrides:
  - {envs: Swimmer-v5, seeds: 0-4, episodes: 100}
  - {envs: Humanoid-v5, episodes: 100000}
