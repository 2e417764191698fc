# The paper's table on the paper's own tasks. docs/protocol.md says how it is judged.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0, Ant2018-v0, Humanoid2018-v0]
methods: [stp, stp-is, smtp, smtp-is, ars-v1t, ars-v2t, ng-lin, trpo-nn, cma-es]
seeds: 0-29
overrides:
  - {methods: [ars-v1t, ars-v2t, ng-lin, trpo-nn, cma-es], stop_at_threshold: true}
  - {methods: trpo-nn, max_steps: 20000000}
  - {envs: Ant2018-v0, seeds: 0-9}
  - {envs: Humanoid2018-v0, seeds: 0-4}

  # Twice the paper's count, and no less than on -v5. A cell without a count has SMTP's budget.
  - {envs: Swimmer2018-v0, episodes: 1000}
  - {envs: Swimmer2018-v0, methods: ng-lin, episodes: 3000}
  - {envs: Swimmer2018-v0, methods: trpo-nn, episodes: 3000}

  - {envs: Hopper2018-v0, episodes: 10000}
  - {envs: Hopper2018-v0, methods: ars-v1t, episodes: 103680}
  - {envs: Hopper2018-v0, methods: ng-lin, episodes: 27840}
  - {envs: Hopper2018-v0, methods: trpo-nn, episodes: 20000}

  - {envs: HalfCheetah2018-v0, episodes: 10000}
  - {envs: HalfCheetah2018-v0, methods: stp, episodes: 27520}
  - {envs: HalfCheetah2018-v0, methods: ars-v1t, episodes: 16212}
  - {envs: HalfCheetah2018-v0, methods: ng-lin, episodes: 22500}

  # One and a half times the paper's count.
  - {envs: Ant2018-v0, episodes: 29835}
  - {envs: Ant2018-v0, methods: stp-is, episodes: 65790}
  - {envs: Ant2018-v0, methods: smtp-is, episodes: 21630}
  - {envs: Ant2018-v0, methods: ars-v1t, episodes: 87200}
  - {envs: Ant2018-v0, methods: ars-v2t, episodes: 31200}
  - {envs: Ant2018-v0, methods: ng-lin, episodes: 58860}
  - {envs: Ant2018-v0, methods: trpo-nn, episodes: 110250}

  - {envs: Humanoid2018-v0, episodes: 241845}
  - {envs: Humanoid2018-v0, methods: stp-is, episodes: 795300}
  - {envs: Humanoid2018-v0, methods: smtp-is, episodes: 310740}
  - {envs: Humanoid2018-v0, methods: ars-v2t, episodes: 213900}
  - {envs: Humanoid2018-v0, methods: ng-lin, episodes: 195000}

  # STP and SMTP get at least 1.25 times the paper's count in paper_episodes, the smallest unit that it may be in.
  # On Swimmer and HalfCheetah, whose episodes never end early, the budgets above give that already.
  - {envs: Hopper2018-v0, methods: [stp, smtp], paper_episodes: 6667}
  - {envs: Ant2018-v0, methods: stp, paper_episodes: 134025}
  - {envs: Ant2018-v0, methods: smtp, paper_episodes: 24863}
  - {envs: Humanoid2018-v0, methods: smtp, paper_episodes: 201538}
