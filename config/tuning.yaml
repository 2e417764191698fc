# The search on the paper's own tasks. docs/tuning.md explains it, and tuning-v5.yaml lies beneath it.
envs: &all [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0, Ant2018-v0, Humanoid2018-v0]
overrides:
  - {envs: *all, methods: btp, skip: true}
  - {envs: *all, methods: trpo-nn, max_steps: 20000000}  # as in the table

  # The small tasks. With momentum 0.5, half the step moves z just as far, so all four get the same trials.
  - envs: &small [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0]
    tuning_seeds: 1000-1003
    final_seeds: 2000-2003
    widenings: 1
  - envs: *small
    methods: &three-point [stp, stp-is, smtp, smtp-is]
    trials: 32
    final_seeds: 2000-2007
    widenings: 2
    search: {half_life: {log: [30, 3000], half: none}}
  - {envs: Swimmer2018-v0, methods: &stp [stp, stp-is], search: {step: {log: [0.02, 2]}}}
  - {envs: Swimmer2018-v0, methods: &smtp [smtp, smtp-is], search: {step: {log: [0.02, 2], times: 0.5}}}
  - {envs: Hopper2018-v0, methods: *stp, search: {step: {log: [0.005, 0.08]}}}
  - {envs: Hopper2018-v0, methods: *smtp, search: {step: {log: [0.005, 0.08], times: 0.5}}}
  - {envs: HalfCheetah2018-v0, methods: stp, search: {step: {log: [0.005, 0.5]}}}
  - {envs: HalfCheetah2018-v0, methods: smtp, search: {step: {log: [0.005, 0.5], times: 0.5}}}
  - {envs: HalfCheetah2018-v0, methods: stp-is, search: {step: {log: [0.003, 0.15]}}}
  - {envs: HalfCheetah2018-v0, methods: smtp-is, search: {step: {log: [0.003, 0.15], times: 0.5}}}
  - {envs: Swimmer2018-v0, tuning_seeds: 1000-1007, final_seeds: 2000-2019}
  - {envs: Swimmer2018-v0, methods: [ars-v1t, ng-lin, cma-es], trials: 12}
  - envs: Hopper2018-v0
    methods: *three-point
    tuning_seeds: 1000-1011
    final_seeds: 2000-2019
    search: {half_life: {log: [200, 3000], half: none}, shift: [0.7, 0.85, 1]}
  - {envs: Hopper2018-v0, methods: ng-lin, widenings: 3}  # after one, its winner is still at the edge
  - {envs: *small, methods: trpo-nn, trials: 3, tuning_seeds: [1000], final_seeds: [2000]}
  - {envs: Swimmer2018-v0, methods: trpo-nn, widenings: 3}  # its winner too is at the edge after one

  # On Ant and Humanoid, one run to the paper's count takes as long as a whole search on a small task.
  - {envs: &large [Ant2018-v0, Humanoid2018-v0], trials: 2, tuning_seeds: [1000], final_seeds: [2000]}
  - {envs: *large, widenings: 1}
  - {envs: *large, methods: *three-point, trials: 3, search: {half_life: [none]}}
  - {envs: *large, methods: *three-point, widenings: 3}  # after one, SMTP's winners are still at the edge
  - {envs: Ant2018-v0, methods: *stp, search: {step: {log: [0.0006, 0.05]}}}
  - {envs: Ant2018-v0, methods: *smtp, search: {step: {log: [0.0006, 0.05], times: 0.5}}}
  - {envs: Humanoid2018-v0, methods: *stp, search: {step: {log: [0.001, 0.08]}}}
  - {envs: Humanoid2018-v0, methods: *smtp, search: {step: {log: [0.001, 0.08], times: 0.5}}}
  # Two trials can tell only one setting's values apart, so the others are fixed.
  - {envs: Ant2018-v0, methods: ars-v1t, search: {noise: {log: [0.005, 0.16]}, step: [0.015]}}
  - {envs: Humanoid2018-v0, methods: ars-v1t, search: {noise: {log: [0.0005, 0.1]}, step: [0.02]}}
  - {envs: *large, methods: ng-lin, search: {initial_std: [0.3]}}
  - {envs: Ant2018-v0, methods: ng-lin, search: {batch_episodes: [10]}}
  - envs: Humanoid2018-v0  # early episodes are so short that a batch of 20 is mostly noise
    methods: ng-lin
    search: {batch_episodes: [200], damping: [0.1], step: {log: [0.2, 3]}}
  - {envs: *large, methods: trpo-nn, search: {initial_std: [0.5]}}
  - {envs: *large, methods: cma-es, search: {sigma: {log: [0.002, 0.2]}}}

  # keep_until is the paper's count. STP and SMTP share the larger of theirs, as do the -is forms.
  - {envs: Swimmer2018-v0, episodes: 1000}
  - {envs: Swimmer2018-v0, methods: [stp, smtp], keep_until: 320}
  - {envs: Swimmer2018-v0, methods: [stp-is, smtp-is], keep_until: 110}
  - {envs: Swimmer2018-v0, methods: ars-v1t, keep_until: 100}
  - {envs: Swimmer2018-v0, methods: ng-lin, keep_until: 1450, episodes: 3000}

  - {envs: Hopper2018-v0, episodes: 10000}
  - {envs: Hopper2018-v0, methods: *three-point, keep_until: 10000}  # longer: a shift of 1 starts slowly
  - {envs: Hopper2018-v0, methods: ars-v1t, keep_until: 51840, episodes: 51840}
  - {envs: Hopper2018-v0, methods: ng-lin, keep_until: 13920, episodes: 13920}
  - {envs: Hopper2018-v0, methods: trpo-nn, keep_until: 10000}

  - {envs: HalfCheetah2018-v0, episodes: 10000}
  - {envs: HalfCheetah2018-v0, methods: [stp, smtp], keep_until: 13760, episodes: 13760}
  - {envs: HalfCheetah2018-v0, methods: [stp-is, smtp-is], keep_until: 4420}
  - {envs: HalfCheetah2018-v0, methods: ars-v1t, keep_until: 8106}
  - {envs: HalfCheetah2018-v0, methods: ng-lin, keep_until: 11250, episodes: 11250}
  - {envs: HalfCheetah2018-v0, methods: trpo-nn, keep_until: 4250, episodes: 4250}

  - {envs: Ant2018-v0, methods: [stp, smtp], keep_until: 107220, episodes: 107220}
  - {envs: Ant2018-v0, methods: [stp-is, smtp-is], keep_until: 43860, episodes: 43860}
  - {envs: Ant2018-v0, methods: ars-v1t, keep_until: 58133, episodes: 58133}
  - {envs: Ant2018-v0, methods: ng-lin, keep_until: 39240, episodes: 39240}
  - {envs: Ant2018-v0, methods: trpo-nn, keep_until: 73500, episodes: 73500}

  - {envs: Humanoid2018-v0, methods: [stp, smtp], keep_until: 161230, episodes: 161230}
  - {envs: Humanoid2018-v0, methods: [stp-is, smtp-is], keep_until: 530200, episodes: 530200}
  - {envs: Humanoid2018-v0, methods: ng-lin, keep_until: 130000, episodes: 130000}

  # The paper has no count for these, so their trials are shorter than their runs in the table.
  - {envs: Ant2018-v0, methods: cma-es, episodes: 15000}
  - {envs: Humanoid2018-v0, methods: [ars-v1t, cma-es, trpo-nn], episodes: 40000}
  - {envs: Humanoid2018-v0, methods: trpo-nn, max_steps: 2000000}
