# The search for the -v5 tasks and for tasks of your own. tuning.yaml goes on top of it.
# The first setting of each search is the axis of its figure.
envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5, Ant-v5, Humanoid-v5]
methods: [stp, stp-is, smtp, smtp-is, ars-v1t, ng-lin, trpo-nn, cma-es, btp]
tuning_seeds: [1000, 1001, 1002, 1003]
trials: 12
stop_at_threshold: true
settings: {curve_episodes: 2}
overrides:
  - {envs: Swimmer-v5, episodes: 600}
  - {envs: Swimmer-v5, methods: [ng-lin, trpo-nn], episodes: 2000}
  - {envs: [Hopper-v5, HalfCheetah-v5], episodes: 4000}

  # All four get the same trials: with momentum 0.5, half the step moves z just as far.
  - methods: [stp, stp-is]
    search: {step: {log: [0.01, 2]}}
  - methods: [smtp, smtp-is]
    search: {step: {log: [0.005, 1]}}
  - methods: &three-point [stp, stp-is, smtp, smtp-is]
    trials: 24
    search: {half_life: [none, 30, 300]}
  - {envs: Hopper-v5, methods: *three-point, search: {shift: {linear: [0.5, 1]}}}

  - methods: ars-v1t
    trials: 6
    search: {noise: {log: [0.005, 0.16]}, step: {log: [0.005, 0.1]}}
  - methods: ng-lin
    trials: 8
    search: {step: {log: [0.03, 0.5]}, initial_std: {log: [0.2, 1.2]}, batch_episodes: [5, 10, 20]}
  - methods: trpo-nn
    trials: 4
    search: {kl: {log: [0.005, 0.08]}, initial_std: {log: [0.3, 1.2]}}
  - methods: cma-es
    trials: 4
    search: {sigma: {log: [0.01, 1]}}
  - methods: btp
    trials: 8
    search: {step: {log: [0.1, 2]}, bias: [false, true]}
  # BTP was designed on these robots, so they keep its one rule.
  - {envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5, Ant-v5, Humanoid-v5], methods: btp, skip: true}

  # An episode of Ant or Humanoid costs up to ten of the others. Only the methods that
  # replication-v5 runs there are tuned, on fewer trials and seeds.
  - {envs: [Ant-v5, Humanoid-v5], episodes: 8000, tuning_seeds: [1000, 1001], trials: 6}
  - {envs: [Ant-v5, Humanoid-v5], methods: stp, search: {step: {log: [0.001, 0.1]}, half_life: [none]}}
  - {envs: [Ant-v5, Humanoid-v5], methods: [smtp, smtp-is], search: {step: {log: [0.0005, 0.05]}, half_life: [none]}}
  - {envs: [Ant-v5, Humanoid-v5], methods: [stp-is, ars-v1t, ng-lin, trpo-nn, cma-es], skip: true}
  - {envs: Ant-v5, methods: [stp, smtp-is], skip: true}
