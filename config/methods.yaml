# Each method's settings before tuning, for all tasks or for one. tuned.yaml goes on top.
stp:
  Swimmer-v5: {step: 0.3}
  Hopper-v5: {step: 0.06}
  HalfCheetah-v5: {step: 0.06}
  Ant-v5: {step: 0.01}
  Humanoid-v5: {step: 0.01}
stp-is:
  # On the lanes, a fit of the MLP costs as much as a million steps of a small task.
  all: {fit_patience: 30}
  Swimmer-v5: {step: 0.3}
  Hopper-v5: {step: 0.06}
  HalfCheetah-v5: {step: 0.06}
  Ant-v5: {step: 0.01, fit_patience: 3}
  Humanoid-v5: {step: 0.01, fit_patience: 3}

# With momentum 0.5, half of STP's step moves z just as far.
smtp:
  Swimmer-v5: {step: 0.15}
  Hopper-v5: {step: 0.03}
  HalfCheetah-v5: {step: 0.03}
  Ant-v5: {step: 0.005}
  Humanoid-v5: {step: 0.005}
smtp-is:
  all: {fit_patience: 30}
  Swimmer-v5: {step: 0.15}
  Hopper-v5: {step: 0.03}
  HalfCheetah-v5: {step: 0.03}
  Ant-v5: {step: 0.005, fit_patience: 3}
  Humanoid-v5: {step: 0.005, fit_patience: 3}

# Those of Mania, Guy and Recht (2018). As the control, ars-v2t is never tuned.
ars-v2t: &ars
  Swimmer-v5: {step: 0.02, noise: 0.01, directions: 1, kept: 1}
  Hopper-v5: {step: 0.01, noise: 0.025, directions: 8, kept: 4}
  HalfCheetah-v5: {step: 0.02, noise: 0.03, directions: 32, kept: 4}
  Ant-v5: {step: 0.015, noise: 0.025, directions: 60, kept: 20}
  Humanoid-v5: {step: 0.02, noise: 0.0075, directions: 230, kept: 230}
ars-v1t: *ars

# Swimmer pays for a gait only over hundreds of steps, so the discount and GAE must both be close to 1.
ng-lin:
  all: {shift: 0}
  Swimmer-v5: {discount: 0.9999, gae: 0.995, initial_std: 0.3}
  Ant-v5: {initial_std: 0.3}
  Humanoid-v5: {initial_std: 0.3, batch_episodes: 20}
trpo-nn:
  all: {shift: 0, critic_batch: 1024}
  Swimmer-v5: {discount: 0.9999, gae: 0.995}

cma-es:
  Swimmer-v5: {sigma: 0.1}
  Humanoid-v5: {sigma: 0.01}
