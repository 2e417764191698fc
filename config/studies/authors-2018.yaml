# The authors' own procedure, on the grids of Sener's code. docs/protocol.md says how it is judged.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0]
repeats: [1, 2, 4]
seeds: 0-4
settings: {curve_episodes: 4}
overrides:
  - {envs: Swimmer2018-v0, seeds: 0-9, settings: {curve_every: 5, curve_episodes: 100}}
  - {envs: Hopper2018-v0, settings: {shift: 1}}

  # At least 1.5 times the paper's count, without the current point's episodes. Hopper's short ones get more.
  - {envs: Swimmer2018-v0, methods: stp, episodes: 1200}
  - {envs: Swimmer2018-v0, methods: smtp, episodes: 600}
  - {envs: Hopper2018-v0, methods: stp, episodes: 20000}
  - {envs: Hopper2018-v0, methods: smtp, episodes: 10000}
  - {envs: HalfCheetah2018-v0, methods: stp, episodes: 30960}
  - {envs: HalfCheetah2018-v0, methods: smtp, episodes: 4212}

methods:
  [stp-0.01-probe-0.01, stp-0.02-probe-0.01, stp-0.02-probe-0.02, stp-0.04-probe-0.01, stp-0.04-probe-0.02,
   stp-0.04-probe-0.04, stp-0.08-probe-0.01, stp-0.08-probe-0.02, stp-0.08-probe-0.04, stp-0.08-probe-0.08,
   stp-0.16-probe-0.01, stp-0.16-probe-0.02, stp-0.16-probe-0.04, stp-0.16-probe-0.08, stp-0.16-probe-0.16,
   smtp-0.001-beta-0.1, smtp-0.005-beta-0.1, smtp-0.01-beta-0.1, smtp-0.02-beta-0.1, smtp-0.04-beta-0.1,
   smtp-0.08-beta-0.1, smtp-0.16-beta-0.1, smtp-0.32-beta-0.1, smtp-0.64-beta-0.1, smtp-1-beta-0.1,
   smtp-0.001-beta-0.5, smtp-0.005-beta-0.5, smtp-0.01-beta-0.5, smtp-0.02-beta-0.5, smtp-0.04-beta-0.5,
   smtp-0.08-beta-0.5, smtp-0.16-beta-0.5, smtp-0.32-beta-0.5, smtp-0.64-beta-0.5, smtp-1-beta-0.5,
   smtp-0.001-beta-0.9, smtp-0.005-beta-0.9, smtp-0.01-beta-0.9, smtp-0.02-beta-0.9, smtp-0.04-beta-0.9,
   smtp-0.08-beta-0.9, smtp-0.16-beta-0.9, smtp-0.32-beta-0.9, smtp-0.64-beta-0.9, smtp-1-beta-0.9,
   smtp-0.001-beta-0.99, smtp-0.005-beta-0.99, smtp-0.01-beta-0.99, smtp-0.02-beta-0.99, smtp-0.04-beta-0.99,
   smtp-0.08-beta-0.99, smtp-0.16-beta-0.99, smtp-0.32-beta-0.99, smtp-0.64-beta-0.99, smtp-1-beta-0.99]
variants:
  their-stp: {method: stp, half_life: none, one_worker: true}
  their-smtp: {method: smtp, half_life: none, one_worker: true, literal: true}
  stp-0.01-probe-0.01: {method: their-stp, step: 0.01, probe_step: 0.01}
  stp-0.02-probe-0.01: {method: their-stp, step: 0.02, probe_step: 0.01}
  stp-0.02-probe-0.02: {method: their-stp, step: 0.02, probe_step: 0.02}
  stp-0.04-probe-0.01: {method: their-stp, step: 0.04, probe_step: 0.01}
  stp-0.04-probe-0.02: {method: their-stp, step: 0.04, probe_step: 0.02}
  stp-0.04-probe-0.04: {method: their-stp, step: 0.04, probe_step: 0.04}
  stp-0.08-probe-0.01: {method: their-stp, step: 0.08, probe_step: 0.01}
  stp-0.08-probe-0.02: {method: their-stp, step: 0.08, probe_step: 0.02}
  stp-0.08-probe-0.04: {method: their-stp, step: 0.08, probe_step: 0.04}
  stp-0.08-probe-0.08: {method: their-stp, step: 0.08, probe_step: 0.08}
  stp-0.16-probe-0.01: {method: their-stp, step: 0.16, probe_step: 0.01}
  stp-0.16-probe-0.02: {method: their-stp, step: 0.16, probe_step: 0.02}
  stp-0.16-probe-0.04: {method: their-stp, step: 0.16, probe_step: 0.04}
  stp-0.16-probe-0.08: {method: their-stp, step: 0.16, probe_step: 0.08}
  stp-0.16-probe-0.16: {method: their-stp, step: 0.16, probe_step: 0.16}
  smtp-0.001-beta-0.1: {method: their-smtp, step: 0.001, momentum: 0.1}
  smtp-0.005-beta-0.1: {method: their-smtp, step: 0.005, momentum: 0.1}
  smtp-0.01-beta-0.1: {method: their-smtp, step: 0.01, momentum: 0.1}
  smtp-0.02-beta-0.1: {method: their-smtp, step: 0.02, momentum: 0.1}
  smtp-0.04-beta-0.1: {method: their-smtp, step: 0.04, momentum: 0.1}
  smtp-0.08-beta-0.1: {method: their-smtp, step: 0.08, momentum: 0.1}
  smtp-0.16-beta-0.1: {method: their-smtp, step: 0.16, momentum: 0.1}
  smtp-0.32-beta-0.1: {method: their-smtp, step: 0.32, momentum: 0.1}
  smtp-0.64-beta-0.1: {method: their-smtp, step: 0.64, momentum: 0.1}
  smtp-1-beta-0.1: {method: their-smtp, step: 1, momentum: 0.1}
  smtp-0.001-beta-0.5: {method: their-smtp, step: 0.001, momentum: 0.5}
  smtp-0.005-beta-0.5: {method: their-smtp, step: 0.005, momentum: 0.5}
  smtp-0.01-beta-0.5: {method: their-smtp, step: 0.01, momentum: 0.5}
  smtp-0.02-beta-0.5: {method: their-smtp, step: 0.02, momentum: 0.5}
  smtp-0.04-beta-0.5: {method: their-smtp, step: 0.04, momentum: 0.5}
  smtp-0.08-beta-0.5: {method: their-smtp, step: 0.08, momentum: 0.5}
  smtp-0.16-beta-0.5: {method: their-smtp, step: 0.16, momentum: 0.5}
  smtp-0.32-beta-0.5: {method: their-smtp, step: 0.32, momentum: 0.5}
  smtp-0.64-beta-0.5: {method: their-smtp, step: 0.64, momentum: 0.5}
  smtp-1-beta-0.5: {method: their-smtp, step: 1, momentum: 0.5}
  smtp-0.001-beta-0.9: {method: their-smtp, step: 0.001, momentum: 0.9}
  smtp-0.005-beta-0.9: {method: their-smtp, step: 0.005, momentum: 0.9}
  smtp-0.01-beta-0.9: {method: their-smtp, step: 0.01, momentum: 0.9}
  smtp-0.02-beta-0.9: {method: their-smtp, step: 0.02, momentum: 0.9}
  smtp-0.04-beta-0.9: {method: their-smtp, step: 0.04, momentum: 0.9}
  smtp-0.08-beta-0.9: {method: their-smtp, step: 0.08, momentum: 0.9}
  smtp-0.16-beta-0.9: {method: their-smtp, step: 0.16, momentum: 0.9}
  smtp-0.32-beta-0.9: {method: their-smtp, step: 0.32, momentum: 0.9}
  smtp-0.64-beta-0.9: {method: their-smtp, step: 0.64, momentum: 0.9}
  smtp-1-beta-0.9: {method: their-smtp, step: 1, momentum: 0.9}
  smtp-0.001-beta-0.99: {method: their-smtp, step: 0.001, momentum: 0.99}
  smtp-0.005-beta-0.99: {method: their-smtp, step: 0.005, momentum: 0.99}
  smtp-0.01-beta-0.99: {method: their-smtp, step: 0.01, momentum: 0.99}
  smtp-0.02-beta-0.99: {method: their-smtp, step: 0.02, momentum: 0.99}
  smtp-0.04-beta-0.99: {method: their-smtp, step: 0.04, momentum: 0.99}
  smtp-0.08-beta-0.99: {method: their-smtp, step: 0.08, momentum: 0.99}
  smtp-0.16-beta-0.99: {method: their-smtp, step: 0.16, momentum: 0.99}
  smtp-0.32-beta-0.99: {method: their-smtp, step: 0.32, momentum: 0.99}
  smtp-0.64-beta-0.99: {method: their-smtp, step: 0.64, momentum: 0.99}
  smtp-1-beta-0.99: {method: their-smtp, step: 1, momentum: 0.99}
