# On Hopper the authors' grid does best at an effective step of 0.02 with the whole bonus left out, which is a corner
# of our search. SMTP with our winner, the reference, beside that setting, on seeds that chose neither.
engine: lanes
envs: [Hopper2018-v0]
methods: [smtp, small-step, small-step-k2]
variants:
  small-step: {method: smtp, step: 0.01, half_life: none, shift: 1}
  small-step-k2: {method: small-step}
seeds: 10-39
episodes: 10000
stop_at_threshold: true
overrides:
  - {methods: small-step-k2, repeats: [2]}  # the grid's K, where the paper states 4
