# The whole workflow in a few minutes on two cores. Three seeds show that it works, and settle nothing.
envs: [Swimmer-v5, Hopper-v5]
methods: [stp, smtp, ars-v2t]
seeds: [0, 1, 2]
stop_at_threshold: true
settings: {curve_episodes: 2}
theory: true
overrides:
  - {envs: Swimmer-v5, repeats: [1, 2], episodes: 300}
  - {envs: Hopper-v5, episodes: 1500}
