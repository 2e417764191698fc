# Can unequal tuning explain the paper's gap between STP and SMTP? A co-author's Swimmer grid has these
# values of K, and STP's steps up to 0.16. The larger ones stand for effective steps that only SMTP was given.
engine: mujoco
envs: [Swimmer-v5]
methods: [step-0.01, step-0.02, step-0.04, step-0.08, step-0.16, step-0.32, step-0.64, step-1.28]
variants:
  step-0.01: {method: stp, step: 0.01}
  step-0.02: {method: stp, step: 0.02}
  step-0.04: {method: stp, step: 0.04}
  step-0.08: {method: stp, step: 0.08}
  step-0.16: {method: stp, step: 0.16}
  step-0.32: {method: stp, step: 0.32}
  step-0.64: {method: stp, step: 0.64}
  step-1.28: {method: stp, step: 1.28}
repeats: [1, 2, 4]
seeds: 0-9
episodes: 600
stop_at_threshold: true
settings: {half_life: none, curve_episodes: 2}
