# A task that had no part in BTP's design or tuning.
engine: mujoco
envs: [Walker2d-v5]
methods: [btp, ars-v2t, cma-es]
seeds: 0-4
episodes: 5000
settings:
  # As in version 0.1.
  btp: {stint: null, slowness: 0, step_scale: 2, block_scale: 2, candidates: 24, clip: true}
  # Published for this task by Mania, Guy and Recht (2018).
  ars-v2t: {step: 0.03, noise: 0.025, directions: 40, kept: 30}
