# BTP, less one ingredient at a time. The first method is the reference.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0, Ant2018-v0, Humanoid2018-v0]
methods:
  [btp, no-stints, no-slowness, no-screening, one-pair, one-kept, no-probes, no-bias, early-bias, no-settling,
   no-components, no-prediction, no-bonus, ars-v2t-alike]
variants:
  no-stints: {method: btp, stint: null}
  no-slowness: {method: btp, slowness: 0}
  no-screening: {method: btp, candidates: null}
  one-pair: {method: btp, block: 2}
  one-kept: {method: btp, kept: 1}
  no-probes: {method: btp, probes: 0}
  no-bias: {method: btp, bias: false}
  early-bias: {method: btp, bias_scale: 1, bias_lead: 0, bias_delay: 0}
  no-settling: {method: btp, settling: null}
  no-components: {method: btp, lookahead: null}
  no-prediction: {method: btp, lookahead: 0}
  no-bonus: {method: btp, bonus: 0}
  ars-v2t-alike: {method: ars-v2t, bias: true}
# Thirty seeds cannot show a gain of a tenth, which is what several ingredients gave on tuning seeds.
seeds: 600-749
stop_at_threshold: true
overrides:
  # About twice the paper's best count on the small tasks, and that count on Ant.
  - {envs: Swimmer2018-v0, episodes: 160}
  - {envs: Hopper2018-v0, episodes: 2500}
  - {envs: HalfCheetah2018-v0, episodes: 3200}
  - {methods: [one-pair, one-kept, ars-v2t-alike], seeds: 600-629}
  - {envs: HalfCheetah2018-v0, methods: no-stints, seeds: 600-629}
  - {envs: Hopper2018-v0, methods: no-bias, seeds: 600-629}
  - {envs: Ant2018-v0, seeds: 600-609, episodes: 14420}
  # Seeds 600 and 601 have had a part in the tuning. Few runs reach the threshold on this budget, which is the
  # tuning's, so they are ranked mostly by their best return.
  - {envs: Humanoid2018-v0, seeds: 610-619, episodes: 45000}

  # Each ingredient is tried where it is meant to act.
  - {envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0], methods: [no-components, no-prediction, no-bonus], skip: true}
  - {envs: Swimmer2018-v0, methods: [no-bias, no-settling], skip: true}
  - {envs: Hopper2018-v0, methods: [no-stints, no-settling], skip: true}
  - envs: [Ant2018-v0, Humanoid2018-v0]
    methods: [no-slowness, no-screening, one-pair, one-kept, no-probes, no-bias, early-bias, ars-v2t-alike]
    skip: true
  - {envs: Ant2018-v0, methods: [no-prediction, no-bonus], skip: true}
  - {envs: Humanoid2018-v0, methods: [no-stints, no-settling], skip: true}
