# Each job's CPUs, memory and time come from its task and budget. docs/workflow.md has the rest.
executor: slurm
jobs: 200
# The CPUs of all running jobs together. Without it, a dry run would plan one for each job.
cores: 3200
# A retry resumes from the run's checkpoint.
retries: 10
latency-wait: 60
# Tables and figures are made where Snakemake runs, which is usually a shared login node.
local-cores: 2
resources: [local_jobs=2]
# The seconds between two checks on the jobs, at first. The default is 40.
slurm-init-seconds-before-status-checks: 15
# With sacct, the default, the plugin warns of a cluster without accounting.
slurm-status-command: squeue
# Otherwise the command passes through a second shell, which would expand parts of a path.
slurm-pass-command-as-script: true

# Lower this if the nodes have fewer CPUs.
max-threads: 16
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
