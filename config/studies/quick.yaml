# A small replication on the paper's own tasks: the first seeds of the published table, with smaller budgets.
# Steps and shifts are in ../tuned.yaml and ../refined.yaml, K and thresholds in ../tasks.yaml, the rest in each method's Settings class.
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0]
methods: [stp, smtp, ars-v1t, ars-v2t]
seeds: 0-4
episodes: 4000
overrides:
  - {envs: Swimmer2018-v0, episodes: 1000}
