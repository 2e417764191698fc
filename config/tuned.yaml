# The winners of the tuning. The workflow writes this file.
overrides:
  - {envs: Swimmer-v5, methods: smtp, settings: {half_life: null, step: 0.266}}
  - {envs: Swimmer-v5, methods: stp, settings: {half_life: null, step: 0.532}}
