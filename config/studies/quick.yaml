# A small replication on the paper's own tasks: the first seeds of the published table, with smaller budgets.
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0]
methods: [stp, smtp, ars-v1t, ars-v2t]
seeds: 0-4
episodes: 4000
overrides:
  - {envs: Swimmer2018-v0, episodes: 1000}
