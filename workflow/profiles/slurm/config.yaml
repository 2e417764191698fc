executor: slurm
jobs: 200
retries: 5
latency-wait: 60
