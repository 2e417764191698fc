# A first check that the gradient methods learn the tasks with contacts. It ranks nothing.
envs: [Hopper-v5, HalfCheetah-v5]
methods: [ng-lin, trpo-nn]
seeds: 0
episodes: 5000
stop_at_threshold: true
settings: {curve_episodes: 2}
overrides:
  - {envs: Hopper-v5, methods: ng-lin, skip: true}
