# The paper's whole grid, with CMA-ES and BTP. Every cell has at least twice the paper's count of episodes.
envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5, Ant-v5, Humanoid-v5]
methods: [stp, stp-is, smtp, smtp-is, ars-v1t, ars-v2t, ng-lin, trpo-nn, cma-es, btp]
seeds: [0, 1, 2, 3, 4]
theory: true
overrides:
  - {envs: Swimmer-v5, episodes: 1000}
  - {envs: Swimmer-v5, methods: ng-lin, episodes: 3000}
  - {envs: Swimmer-v5, methods: trpo-nn, episodes: 3000}
  - {envs: Hopper-v5, episodes: 10000}
  - {envs: Hopper-v5, methods: ars-v1t, episodes: 104000}
  - {envs: Hopper-v5, methods: ng-lin, episodes: 28000}
  - {envs: Hopper-v5, methods: trpo-nn, episodes: 20000}
  - {envs: HalfCheetah-v5, episodes: 10000}
  - {envs: HalfCheetah-v5, methods: stp, episodes: 28000}
  - {envs: HalfCheetah-v5, methods: ars-v1t, episodes: 17000}
  - {envs: HalfCheetah-v5, methods: ng-lin, episodes: 23000}
  - {envs: Ant-v5, episodes: 50000}
  - {envs: Ant-v5, methods: stp, episodes: 215000}
  - {envs: Ant-v5, methods: stp-is, episodes: 88000}
  - {envs: Ant-v5, methods: ars-v1t, episodes: 117000}
  - {envs: Ant-v5, methods: ng-lin, episodes: 79000}
  - {envs: Ant-v5, methods: trpo-nn, episodes: 147000}
  - {envs: Humanoid-v5, episodes: 500000}
  - {envs: Humanoid-v5, methods: stp-is, episodes: 1061000}
