# On the small tasks, `search-2018` finds that SMTP does best at K = 1, which is on the paper's grid of K.
# These are its winners there on fresh seeds, beside STP at the same effective step.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0]
methods: [stp, smtp]
repeats: [1]
seeds: 0-29
stop_at_threshold: true
overrides:
  # At least twice the published value for SMTP.
  - {envs: Swimmer2018-v0, paper_episodes: 640}
  - {envs: Hopper2018-v0, paper_episodes: 2528, settings: {shift: 1}}
  - {envs: HalfCheetah2018-v0, paper_episodes: 3744}

  - {envs: Swimmer2018-v0, settings: {stp: {step: 0.16}, smtp: {step: 0.08}}}
  - {envs: Hopper2018-v0, settings: {stp: {step: 0.01}, smtp: {step: 0.005}}}
  - {envs: HalfCheetah2018-v0, settings: {stp: {step: 0.00577}, smtp: {step: 0.002885}}}
