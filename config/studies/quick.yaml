# The derivative-free methods of the paper's table on its three small tasks, in a few minutes on two cores.
envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5]
methods: [stp, stp-is, smtp, smtp-is, ars-v1t, ars-v2t]
seeds: 0-4
episodes: 4000
stop_at_threshold: true
settings: {curve_episodes: 2}
overrides:
  - {envs: Swimmer-v5, episodes: 1000}
