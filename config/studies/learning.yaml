# A first check that the importance-sampling methods and the baselines learn. It ranks nothing.
envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5]
methods: [stp-is, smtp-is, ars-v1t, ng-lin, trpo-nn, cma-es]
seeds: 0-2
stop_at_threshold: true
settings: {curve_episodes: 2}
overrides:
  - {envs: Swimmer-v5, methods: ng-lin, episodes: 3000}
  - {envs: Swimmer-v5, methods: trpo-nn, skip: true}
  - {envs: [Hopper-v5, HalfCheetah-v5], skip: true, seeds: 0, episodes: 5000}
  - {envs: [Hopper-v5, HalfCheetah-v5], methods: trpo-nn, skip: false}
  - {envs: HalfCheetah-v5, methods: ng-lin, skip: false}
