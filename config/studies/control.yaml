# ARS V2-t with its authors' settings, as a check on the engine and the counting.
engine: mujoco
envs: [Hopper-v5, HalfCheetah-v5]
methods: [ars-v2t, ars-v2t-clipped]
variants:
  ars-v2t-clipped: {method: ars-v2t, clip: true}
seeds: 0-4
episodes: 4000
stop_at_threshold: true
overrides:
  # Five seeds left Hopper in doubt, so it has ten more.
  - {envs: Hopper-v5, methods: ars-v2t, seeds: 0-14}
  - {methods: ars-v2t-clipped, seeds: 0-4}
