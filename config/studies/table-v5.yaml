# How much does a task's version matter? The small tasks' cells of `replication`, on -v5.
# The report compares those whose settings are the table's.
engine: lanes
envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5]
methods: [stp, stp-is, smtp, smtp-is, ars-v1t, ars-v2t, ng-lin, trpo-nn, cma-es]
seeds: 0-29
overrides:
  - {methods: [ars-v1t, ars-v2t, ng-lin, trpo-nn, cma-es], stop_at_threshold: true}
  - {methods: trpo-nn, max_steps: 20000000}
  - {envs: Swimmer-v5, episodes: 1000}
  - {envs: Swimmer-v5, methods: ng-lin, episodes: 3000}
  - {envs: Swimmer-v5, methods: trpo-nn, episodes: 3000}
  - {envs: Hopper-v5, episodes: 10000}
  - {envs: Hopper-v5, methods: ars-v1t, episodes: 103680}
  - {envs: Hopper-v5, methods: ng-lin, episodes: 27840}
  - {envs: Hopper-v5, methods: trpo-nn, episodes: 20000}
  - {envs: HalfCheetah-v5, episodes: 10000}
  - {envs: HalfCheetah-v5, methods: stp, episodes: 27520}
  - {envs: HalfCheetah-v5, methods: ars-v1t, episodes: 16212}
  - {envs: HalfCheetah-v5, methods: ng-lin, episodes: 22500}

  # The winners of the tuning on the 2018 tasks.
  - {envs: Swimmer-v5, methods: stp, settings: {half_life: 165.0, step: 0.0843}}
  - {envs: Swimmer-v5, methods: stp-is, settings: {half_life: 1280.0, step: 0.15}}
  - {envs: Swimmer-v5, methods: smtp, settings: {half_life: 165.0, step: 0.04215}}
  - {envs: Swimmer-v5, methods: smtp-is, settings: {half_life: 139.0, step: 0.1}}
  - {envs: Swimmer-v5, methods: ars-v1t, settings: {noise: 0.104, step: 0.0264}}
  - {envs: Swimmer-v5, methods: ng-lin, settings: {batch_episodes: 10, initial_std: 0.983, step: 0.0358}}
  - {envs: Swimmer-v5, methods: trpo-nn, settings: {initial_std: 0.953, kl: 0.01}}
  - {envs: Swimmer-v5, methods: cma-es, settings: {sigma: 0.133}}
  - {envs: Hopper-v5, methods: stp, settings: {half_life: null, shift: 1.0, step: 0.0238}}
  - {envs: Hopper-v5, methods: stp-is, settings: {half_life: 1640.0, shift: 0.7, step: 0.0283}}
  - {envs: Hopper-v5, methods: smtp, settings: {half_life: null, shift: 0.85, step: 0.0283}}
  - {envs: Hopper-v5, methods: smtp-is, settings: {half_life: null, shift: 0.7, step: 0.01415}}
  - {envs: Hopper-v5, methods: ars-v1t, settings: {noise: 0.0283, step: 0.0136}}
  - {envs: Hopper-v5, methods: ng-lin, settings: {batch_episodes: 20, initial_std: 0.443, step: 0.0224}}
  - {envs: Hopper-v5, methods: trpo-nn, settings: {initial_std: 0.476, kl: 0.02}}
  - {envs: Hopper-v5, methods: cma-es, settings: {sigma: 0.0178}}
  - {envs: HalfCheetah-v5, methods: stp, settings: {half_life: null, step: 0.00577}}
  - {envs: HalfCheetah-v5, methods: stp-is, settings: {half_life: null, step: 0.0102}}
  - {envs: HalfCheetah-v5, methods: smtp, settings: {half_life: null, step: 0.002885}}
  - {envs: HalfCheetah-v5, methods: smtp-is, settings: {half_life: null, step: 0.0051}}
  - {envs: HalfCheetah-v5, methods: ars-v1t, settings: {noise: 0.0183, step: 0.00973}}
  - {envs: HalfCheetah-v5, methods: ng-lin, settings: {batch_episodes: 5, initial_std: 0.363, step: 0.122}}
  - {envs: HalfCheetah-v5, methods: trpo-nn, settings: {initial_std: 0.476, kl: 0.02}}
  - {envs: HalfCheetah-v5, methods: cma-es, settings: {sigma: 0.1}}
