# The best settings of `authors-2018`, again with the authors' own evaluation. A test ties them to the protocol's rule.
engine: lanes
envs: [Hopper2018-v0, HalfCheetah2018-v0]
methods: [stp-0.01-probe-0.01, stp-0.02-probe-0.02, smtp-0.01-beta-0.5, smtp-0.005-beta-0.1]
variants:
  their-stp: {method: stp, half_life: none, one_worker: true}
  their-smtp: {method: smtp, half_life: none, one_worker: true, literal: true}
  stp-0.01-probe-0.01: {method: their-stp, step: 0.01, probe_step: 0.01}
  stp-0.02-probe-0.02: {method: their-stp, step: 0.02, probe_step: 0.02}
  smtp-0.01-beta-0.5: {method: their-smtp, step: 0.01, momentum: 0.5}
  smtp-0.005-beta-0.1: {method: their-smtp, step: 0.005, momentum: 0.1}
repeats: [2]
seeds: 0-4
settings: {curve_every: 5, curve_episodes: 100}
overrides:
  - {envs: Hopper2018-v0, settings: {shift: 1}}
  - {envs: Hopper2018-v0, methods: stp, episodes: 20000}
  - {envs: Hopper2018-v0, methods: smtp, paper_episodes: 6667}  # past the longest that STP needs
  - {envs: Hopper2018-v0, methods: stp-0.02-probe-0.02, repeats: [2, 4]}
  - {envs: Hopper2018-v0, methods: smtp-0.005-beta-0.1, skip: true}
  - {envs: HalfCheetah2018-v0, methods: stp, episodes: 30960, repeats: [4]}
  - {envs: HalfCheetah2018-v0, methods: smtp, episodes: 4212, repeats: [1]}
  - {envs: HalfCheetah2018-v0, methods: [stp-0.02-probe-0.02, smtp-0.01-beta-0.5], skip: true}
