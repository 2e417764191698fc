# The search for the settings of STP and SMTP, on tuning seeds. A setting is ranked by the mean over its seeds of
# the best return up to the paper's count in paper_episodes, capped at the threshold.
# At twice the step STP tries SMTP's very points, so each run serves both.
engine: lanes
envs: [Swimmer2018-v0, Hopper2018-v0, HalfCheetah2018-v0, Ant2018-v0, Humanoid2018-v0]
stop_at_threshold: true
settings: {half_life: none, common_seeds: false}
overrides:
  - {skip: true}
  # At the paper's K, a run on a small task goes on to STP's count. The others end at SMTP's.
  - {envs: Swimmer2018-v0, methods: swimmer, skip: false, seeds: 1000-1039, paper_episodes: 320, repeats: [1, 2]}
  - {envs: Hopper2018-v0, methods: hopper, skip: false, seeds: 1000-1019, paper_episodes: 3970}
  - {envs: Hopper2018-v0, methods: hopper-k, skip: false, seeds: 1000-1019, paper_episodes: 1264, repeats: [1, 2]}
  - {envs: HalfCheetah2018-v0, methods: cheetah, skip: false, seeds: 1000-1011, paper_episodes: 13760}
  - {envs: HalfCheetah2018-v0, methods: cheetah-k, skip: false, seeds: 1000-1011, paper_episodes: 1872, repeats: [1, 2]}
  - {envs: Ant2018-v0, methods: ant, skip: false, seeds: 1000-1001, paper_episodes: 19890}
  - {envs: Ant2018-v0, methods: ant-k, skip: false, seeds: 1000-1001, paper_episodes: 19890, repeats: [20]}
  # With the best of those, STP's return levels off before its count. So it goes on, beside two smaller steps.
  - {envs: Ant2018-v0, methods: ant-0.000433-shift-1-common, paper_episodes: 107220}
  - {envs: Humanoid2018-v0, methods: humanoid, skip: false, seeds: [1000], paper_episodes: 201538}

methods:
  [swimmer-decaying, swimmer-0.04, swimmer-0.057, swimmer-0.08, swimmer-0.113, swimmer-0.16, swimmer-0.226,
   swimmer-0.32, hopper-0.005-shift-1, hopper-0.007-shift-1, hopper-0.01-shift-1, hopper-0.014-shift-1,
   hopper-0.02-shift-1, hopper-0.0283-shift-1, hopper-0.005-shift-0.85, hopper-0.007-shift-0.85,
   hopper-0.01-shift-0.85, hopper-0.014-shift-0.85, hopper-0.02-shift-0.85, hopper-0.0283-shift-0.85,
   hopper-0.01-shift-0.5, hopper-0.01-shift-0, hopper-0.005-common, hopper-0.01-common, hopper-0.02-common,
   hopper-k-0.005-shift-1, hopper-k-0.01-shift-1, hopper-k-0.02-shift-1, hopper-k-0.005-shift-0.85,
   hopper-k-0.01-shift-0.85, hopper-k-0.02-shift-0.85, cheetah-0.0015, cheetah-0.002885, cheetah-0.005, cheetah-0.01,
   cheetah-0.01-sqrt, cheetah-0.02-sqrt, cheetah-0.04-sqrt, cheetah-0.08-sqrt, cheetah-0.002885-common,
   cheetah-0.005-common, cheetah-k-0.0015, cheetah-k-0.002885, cheetah-k-0.005, cheetah-k-0.01, cheetah-k-0.01-sqrt,
   cheetah-k-0.02-sqrt, cheetah-k-0.04-sqrt, cheetah-k-0.08-sqrt, ant-0.000433-shift-1, ant-0.001-shift-1,
   ant-0.0025-shift-1, ant-0.000433-shift-0, ant-0.001-shift-0, ant-0.0025-shift-0, ant-0.000433-shift-1-common,
   ant-0.001-shift-1-common, ant-0.0025-shift-1-common, ant-0.000433-shift-0-common, ant-0.001-shift-0-common,
   ant-0.0025-shift-0-common, ant-half-step, ant-decaying,
   ant-k-0.000433-shift-1, ant-k-0.001-shift-1, ant-k-0.000433-shift-1-common,
   ant-k-0.001-shift-1-common, humanoid-0.000347-shift-5, humanoid-0.001-shift-5, humanoid-0.005-shift-5,
   humanoid-0.000347-shift-0]
variants:
  # Swimmer. The first is the winner of the earlier search by episodes.
  swimmer: {method: smtp}
  swimmer-decaying: {method: swimmer, step: 0.04215, half_life: 165}
  swimmer-0.04: {method: swimmer, step: 0.04}
  swimmer-0.057: {method: swimmer, step: 0.057}
  swimmer-0.08: {method: swimmer, step: 0.08}
  swimmer-0.113: {method: swimmer, step: 0.113}
  swimmer-0.16: {method: swimmer, step: 0.16}
  swimmer-0.226: {method: swimmer, step: 0.226}
  swimmer-0.32: {method: swimmer, step: 0.32}

  # Hopper, at the paper's K.
  hopper: {method: smtp}
  hopper-0.005-shift-1: {method: hopper, step: 0.005, shift: 1}
  hopper-0.007-shift-1: {method: hopper, step: 0.007, shift: 1}
  hopper-0.01-shift-1: {method: hopper, step: 0.01, shift: 1}
  hopper-0.014-shift-1: {method: hopper, step: 0.014, shift: 1}
  hopper-0.02-shift-1: {method: hopper, step: 0.02, shift: 1}
  hopper-0.0283-shift-1: {method: hopper, step: 0.0283, shift: 1}
  hopper-0.005-shift-0.85: {method: hopper, step: 0.005, shift: 0.85}
  hopper-0.007-shift-0.85: {method: hopper, step: 0.007, shift: 0.85}
  hopper-0.01-shift-0.85: {method: hopper, step: 0.01, shift: 0.85}
  hopper-0.014-shift-0.85: {method: hopper, step: 0.014, shift: 0.85}
  hopper-0.02-shift-0.85: {method: hopper, step: 0.02, shift: 0.85}
  hopper-0.0283-shift-0.85: {method: hopper, step: 0.0283, shift: 0.85}
  hopper-0.01-shift-0.5: {method: hopper, step: 0.01, shift: 0.5}
  hopper-0.01-shift-0: {method: hopper, step: 0.01, shift: 0}
  hopper-0.005-common: {method: hopper, step: 0.005, shift: 1, common_seeds: true}
  hopper-0.01-common: {method: hopper, step: 0.01, shift: 1, common_seeds: true}
  hopper-0.02-common: {method: hopper, step: 0.02, shift: 1, common_seeds: true}

  # Hopper, at smaller K.
  hopper-k: {method: smtp}
  hopper-k-0.005-shift-1: {method: hopper-k, step: 0.005, shift: 1}
  hopper-k-0.01-shift-1: {method: hopper-k, step: 0.01, shift: 1}
  hopper-k-0.02-shift-1: {method: hopper-k, step: 0.02, shift: 1}
  hopper-k-0.005-shift-0.85: {method: hopper-k, step: 0.005, shift: 0.85}
  hopper-k-0.01-shift-0.85: {method: hopper-k, step: 0.01, shift: 0.85}
  hopper-k-0.02-shift-0.85: {method: hopper-k, step: 0.02, shift: 0.85}

  # HalfCheetah, at the paper's K.
  cheetah: {method: smtp}
  cheetah-0.0015: {method: cheetah, step: 0.0015}
  cheetah-0.002885: {method: cheetah, step: 0.002885}
  cheetah-0.005: {method: cheetah, step: 0.005}
  cheetah-0.01: {method: cheetah, step: 0.01}
  cheetah-0.01-sqrt: {method: cheetah, step: 0.01, sqrt_decay: true}
  cheetah-0.02-sqrt: {method: cheetah, step: 0.02, sqrt_decay: true}
  cheetah-0.04-sqrt: {method: cheetah, step: 0.04, sqrt_decay: true}
  cheetah-0.08-sqrt: {method: cheetah, step: 0.08, sqrt_decay: true}
  cheetah-0.002885-common: {method: cheetah, step: 0.002885, common_seeds: true}
  cheetah-0.005-common: {method: cheetah, step: 0.005, common_seeds: true}

  # HalfCheetah, at smaller K.
  cheetah-k: {method: smtp}
  cheetah-k-0.0015: {method: cheetah-k, step: 0.0015}
  cheetah-k-0.002885: {method: cheetah-k, step: 0.002885}
  cheetah-k-0.005: {method: cheetah-k, step: 0.005}
  cheetah-k-0.01: {method: cheetah-k, step: 0.01}
  cheetah-k-0.01-sqrt: {method: cheetah-k, step: 0.01, sqrt_decay: true}
  cheetah-k-0.02-sqrt: {method: cheetah-k, step: 0.02, sqrt_decay: true}
  cheetah-k-0.04-sqrt: {method: cheetah-k, step: 0.04, sqrt_decay: true}
  cheetah-k-0.08-sqrt: {method: cheetah-k, step: 0.08, sqrt_decay: true}

  # Ant, at the paper's K.
  ant: {method: smtp}
  ant-0.000433-shift-1: {method: ant, step: 0.000433, shift: 1}
  ant-0.001-shift-1: {method: ant, step: 0.001, shift: 1}
  ant-0.0025-shift-1: {method: ant, step: 0.0025, shift: 1}
  ant-0.000433-shift-0: {method: ant, step: 0.000433, shift: 0}
  ant-0.001-shift-0: {method: ant, step: 0.001, shift: 0}
  ant-0.0025-shift-0: {method: ant, step: 0.0025, shift: 0}
  ant-0.000433-shift-1-common: {method: ant, step: 0.000433, shift: 1, common_seeds: true}
  ant-0.001-shift-1-common: {method: ant, step: 0.001, shift: 1, common_seeds: true}
  ant-0.0025-shift-1-common: {method: ant, step: 0.0025, shift: 1, common_seeds: true}
  ant-0.000433-shift-0-common: {method: ant, step: 0.000433, shift: 0, common_seeds: true}
  ant-0.001-shift-0-common: {method: ant, step: 0.001, shift: 0, common_seeds: true}
  ant-0.0025-shift-0-common: {method: ant, step: 0.0025, shift: 0, common_seeds: true}
  ant-half-step: {method: ant-0.000433-shift-1-common, step: 0.000217}
  ant-decaying: {method: ant-0.000433-shift-1-common, step: 0.000866, half_life: 200}

  # Ant, at a smaller K.
  ant-k: {method: smtp}
  ant-k-0.000433-shift-1: {method: ant-k, step: 0.000433, shift: 1}
  ant-k-0.001-shift-1: {method: ant-k, step: 0.001, shift: 1}
  ant-k-0.000433-shift-1-common: {method: ant-k, step: 0.000433, shift: 1, common_seeds: true}
  ant-k-0.001-shift-1-common: {method: ant-k, step: 0.001, shift: 1, common_seeds: true}

  # Humanoid.
  humanoid: {method: smtp}
  humanoid-0.000347-shift-5: {method: humanoid, step: 0.000347, shift: 5}
  humanoid-0.001-shift-5: {method: humanoid, step: 0.001, shift: 5}
  humanoid-0.005-shift-5: {method: humanoid, step: 0.005, shift: 5}
  humanoid-0.000347-shift-0: {method: humanoid, step: 0.000347, shift: 0}  # the best of those steps
