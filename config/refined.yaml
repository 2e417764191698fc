# The winners of the study `search-2018`, which go on top of tuned.yaml. A test ties them to its runs.
overrides:
  - {envs: Swimmer2018-v0, methods: stp, settings: {half_life: null, step: 0.16}}
  - {envs: Swimmer2018-v0, methods: smtp, settings: {half_life: null, step: 0.226}}
  - {envs: Hopper2018-v0, methods: stp, settings: {shift: 1.0, step: 0.028}}
  - {envs: Hopper2018-v0, methods: smtp, settings: {shift: 0.85, step: 0.02}}
  - {envs: Ant2018-v0, methods: stp, settings: {common_seeds: true, step: 0.000434}}
  - {envs: Ant2018-v0, methods: smtp, settings: {common_seeds: true}}
  - {envs: Humanoid2018-v0, methods: stp, settings: {shift: 0}}
  - {envs: Humanoid2018-v0, methods: smtp, settings: {shift: 0}}
