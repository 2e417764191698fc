# BTP, less one ingredient at a time, and with what it has dropped. The first method is the reference.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0, Ant2018-v0, Humanoid2018-v0]
methods:
  [btp, no-stints, no-slowness, no-screening, one-pair, one-kept, no-bias, no-pull, narrow-step, clipped, settling]
variants:
  no-stints: {method: btp, stint: null}
  no-slowness: {method: btp, slowness: 0}
  no-screening: {method: btp, candidates: null}
  one-pair: {method: btp, block: 2}
  one-kept: {method: btp, kept: 1}
  no-bias: {method: btp, bias: false}
  no-pull: {method: btp, pull: null, candidates: null, block: 87}
  narrow-step: {method: btp, step_scale: 2.4}
  clipped: {method: btp, clip: true}
  settling: {method: btp, settling: 100}
# Thirty seeds cannot show a gain of a tenth, which is what screening and slow inputs gave on Hopper's tuning seeds.
seeds: 0-149
stop_at_threshold: true
overrides:
  - {envs: Swimmer2018-v0, seeds: 0-499, episodes: 300}
  - {methods: [no-stints, one-pair, one-kept, no-bias], seeds: 0-29}
  # Whole episodes lead on Hopper's first thirty seeds, which may be luck.
  - {envs: Hopper2018-v0, methods: no-stints, seeds: 0-149}
  # About twice the paper's best count.
  - {envs: Hopper2018-v0, episodes: 2500}
  - {envs: HalfCheetah2018-v0, episodes: 3200}
  # Tuning has taken the bias away there already.
  - {envs: Swimmer2018-v0, methods: no-bias, skip: true}

  # Ant stands for the rule for large policies, up to the paper's best count.
  - {envs: Ant2018-v0, seeds: 0-9, episodes: 14420}
  - {envs: Ant2018-v0, methods: [no-screening, one-pair, one-kept], skip: true}
  - {envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0], methods: [no-pull, narrow-step, settling], skip: true}

  # Settling acts late in a run, so its best chance is on the task with the longest ones.
  - {envs: Humanoid2018-v0, seeds: 0-4, episodes: 195000}
  - envs: Humanoid2018-v0
    methods: [no-stints, no-slowness, no-screening, one-pair, one-kept, no-bias, no-pull, narrow-step, clipped]
    skip: true
