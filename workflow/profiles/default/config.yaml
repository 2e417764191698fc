# Snakemake finds this through the `profiles` link beside the Snakefile. Its keys replace those of any
# other profile whole, so it must set none that profiles/slurm sets.
keep-going: true
rerun-incomplete: true
show-failed-logs: true
# The workflow takes locks of its own, which cannot go stale.
nolock: true
# Otherwise each rule with a `run` block would start a second Snakemake.
force-use-threads: true
# The default solves an integer program for every job that it starts.
scheduler: greedy
# Leaves out the banner about the machine.
quiet: host
# The default, which Snakemake 9.0 applies only when it is spelt out.
rerun-triggers: [code, input, mtime, params, software-env]
