# Run it with: snakemake --cores 2
study: mine
envs: [Swimmer-v5]
methods: [stp, smtp]
seeds: [0, 1]
repeats: [1, 2] # K, the episodes that are averaged for each point
episodes: 120 # the budget of each run; raising it extends the runs
# settings:
#   smtp: {step: 0.1, momentum: 0.9}
