# `replication` as version 0.1 had it, on -v5 and MuJoCo. A stored study of that name carries on by this file.
engine: mujoco
envs: [Swimmer-v5, Hopper-v5, HalfCheetah-v5, Ant-v5, Humanoid-v5]
methods: [stp, stp-is, smtp, smtp-is, ars-v1t, ars-v2t, ng-lin, trpo-nn, cma-es, btp]
overrides:
  - {methods: [stp-is, smtp-is], settings: {fit_patience: 1}}
  - {methods: trpo-nn, settings: {critic_batch: 128}}
  - methods: btp
    settings:
      {adapt_to_task: false, clip: true, step_scale: 2, block_scale: 2, stint: null, slowness: 0, settling: null,
       probes: 0, bias_scale: 1, bias_lead: 0, bias_delay: 0, large: null, lookahead: null, bonus: 0}
  - {envs: Swimmer-v5, methods: btp, settings: {bias: false, block: 8, step: 1.24}}
  - {methods: [ars-v1t, ars-v2t, ng-lin, trpo-nn, cma-es, btp], stop_at_threshold: true}

  - {envs: Swimmer-v5, seeds: 0-9, episodes: 1000}
  - {envs: Swimmer-v5, methods: [ng-lin, trpo-nn], episodes: 3000}

  - {envs: [Hopper-v5, HalfCheetah-v5], seeds: 0-4, episodes: 10000}
  - {envs: [Hopper-v5, HalfCheetah-v5], methods: trpo-nn, max_steps: 5000000}
  # Twice the paper's count.
  - {envs: Hopper-v5, methods: ng-lin, episodes: 27840}
  - {envs: HalfCheetah-v5, methods: ng-lin, episodes: 22500}
  - {envs: HalfCheetah-v5, methods: stp, episodes: 27520}
  - {envs: [Hopper-v5, HalfCheetah-v5], methods: btp, seeds: 0-9}

  - {envs: [Ant-v5, Humanoid-v5], seeds: 0-2, skip: true}
  - {envs: Ant-v5, methods: [smtp, ars-v2t], episodes: 40000, skip: false}
  - {envs: Ant-v5, methods: btp, episodes: 20000, skip: false}
  # Far short of the threshold: these give curves at an equal budget.
  - {envs: Humanoid-v5, methods: [stp, smtp, smtp-is, ars-v2t], episodes: 20000, skip: false}
