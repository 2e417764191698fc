# BTP with its defaults, on seeds that neither its tuning nor its ablation has seen.
engine: lanes
envs:
  [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0, Ant2018-v0, Humanoid2018-v0,
   Walker2d-v5, HumanoidStandup-v5, Reacher-v5, Swimmer-v5, Hopper-v5, HalfCheetah-v5]
methods: [btp, ars-v2t, cma-es]
seeds: 900-959
episodes: 5000
stop_at_threshold: true
overrides:
  # `replication` has the other methods' runs on the paper's tasks.
  - envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0, Ant2018-v0, Humanoid2018-v0]
    methods: [ars-v2t, cma-es]
    skip: true
  - {envs: Swimmer2018-v0, episodes: 1000}
  # One and a half times the lowest count in the paper.
  - {envs: Ant2018-v0, seeds: 900-909, episodes: 21630}
  - {envs: Humanoid2018-v0, seeds: 900-909, episodes: 195000}

  # These tasks had no part in BTP's design. All three methods train the same policy, which has a bias.
  - {envs: [Walker2d-v5, HumanoidStandup-v5, Reacher-v5], seeds: 900-919, threshold: none, settings: {bias: true}}
  - {envs: HumanoidStandup-v5, seeds: 900-904, episodes: 3000}
  # Published for this task by Mania, Guy and Recht (2018).
  - {envs: Walker2d-v5, methods: ars-v2t, settings: {step: 0.03, noise: 0.025, directions: 40, kept: 30}}

  # For studies that take BTP as a baseline. `engines-v5` has the other methods' runs on these tasks.
  - {envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5], seeds: 900-919}
  - {envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5], methods: [ars-v2t, cma-es], skip: true}
  - {envs: Swimmer-v5, episodes: 1000}
