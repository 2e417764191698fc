# What a study gets for the keys that it leaves out.
envs: [Swimmer-v5]
methods: [stp, smtp]
seeds: [0, 1, 2]
episodes: 1000
stop_at_threshold: false
theory: false
