# SMTP-IS, which is the reference, beside uniform sampling in the same basis and the algorithm as printed.
engine: mujoco
envs: [Swimmer-v5, Hopper-v5]
methods: [smtp-is, uniform, as-printed]
variants:
  uniform: {method: smtp-is, sampling: uniform}
  as-printed: {method: smtp-is, literal: true}
settings: {fit_patience: 1}
stop_at_threshold: true
overrides:
  - {envs: Swimmer-v5, seeds: 0-9, episodes: 1000}
  - {envs: Hopper-v5, seeds: 0-4, episodes: 10000}
