# Can evaluating the average x explain the paper's gap between STP and SMTP? The first method is the reference.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0]
methods: [beta-0, beta-0.5-x, beta-0.5-z, beta-0.9-x, beta-0.9-z]
variants:
  beta-0: {method: smtp, momentum: 0}
  beta-0.5-x: {method: smtp, momentum: 0.5, evaluate: x}
  beta-0.5-z: {method: smtp, momentum: 0.5, evaluate: z}
  beta-0.9-x: {method: smtp, momentum: 0.9, evaluate: x}
  beta-0.9-z: {method: smtp, momentum: 0.9, evaluate: z}
seeds: 0-29
stop_at_threshold: true
overrides:
  - {envs: Swimmer2018-v0, episodes: 1000}
  - {envs: Hopper2018-v0, episodes: 10000}

  # Every variant has SMTP's own effective step, step / (1 − momentum). A test keeps them equal.
  - {envs: Swimmer2018-v0, methods: beta-0, settings: {step: 0.0843}}
  - {envs: Swimmer2018-v0, methods: [beta-0.9-x, beta-0.9-z], settings: {step: 0.00843}}
  - {envs: Hopper2018-v0, methods: beta-0, settings: {step: 0.0566}}
  - {envs: Hopper2018-v0, methods: [beta-0.9-x, beta-0.9-z], settings: {step: 0.00566}}
