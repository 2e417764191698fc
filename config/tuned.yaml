# The winners of the tuning. The workflow writes this file.
overrides:
  - {envs: Hopper-v5, methods: ars-v1t, settings: {noise: 0.0436, step: 0.0514}}
  - {envs: Hopper-v5, methods: cma-es, settings: {sigma: 0.0178}}
  - {envs: Hopper-v5, methods: ng-lin, settings: {batch_episodes: 10, initial_std: 0.983, step: 0.0358}}
  - {envs: Hopper-v5, methods: smtp, settings: {half_life: 30.0, shift: 0.6, step: 0.0707}}
  - {envs: Hopper-v5, methods: smtp-is, settings: {half_life: 300.0, shift: 0.58, step: 0.0114}}
  - {envs: Hopper-v5, methods: stp, settings: {half_life: 30.0, shift: 0.6, step: 0.141}}
  - {envs: Hopper-v5, methods: stp-is, settings: {half_life: null, shift: 0.62, step: 0.0729}}
  - {envs: Hopper-v5, methods: trpo-nn, settings: {initial_std: 0.476, kl: 0.02}}
  - {envs: Swimmer-v5, methods: ars-v1t, settings: {noise: 0.0673, step: 0.00697}}
  - {envs: Swimmer-v5, methods: cma-es, settings: {sigma: 0.1}}
  - {envs: Swimmer-v5, methods: ng-lin, settings: {batch_episodes: 10, initial_std: 0.983, step: 0.0358}}
  - {envs: Swimmer-v5, methods: smtp, settings: {half_life: null, step: 0.266}}
  - {envs: Swimmer-v5, methods: smtp-is, settings: {half_life: null, step: 0.0365}}
  - {envs: Swimmer-v5, methods: stp, settings: {half_life: null, step: 0.532}}
  - {envs: Swimmer-v5, methods: stp-is, settings: {half_life: null, step: 0.324}}
  - {envs: Swimmer-v5, methods: trpo-nn, settings: {initial_std: 0.476, kl: 0.02}}
