# The effect of K over the paper's grid, with the step that was tuned at the paper's K.
engine: mujoco
envs: [Swimmer-v5, Hopper-v5]
methods: [smtp]
repeats: [1, 2, 4, 8, 16]
stop_at_threshold: true
overrides:
  - {envs: Swimmer-v5, seeds: 0-9, episodes: 1000}
  - {envs: Hopper-v5, seeds: 0-4, episodes: 10000}
