# A study fans out over its tasks, methods, values of K and seeds. A long run has a job to itself:
#   task=Humanoid-v5, method=smtp, k=40, seed=3
# Short runs share a job, which trains them in turn, and whose wildcards are then ranges:
#   task=Swimmer-v5, method=stp..smtp, k=2, seed=0..4
# The digest is a hash of the runs' settings and budgets.
JOB = "{study}/jobs/{task}/{method}/k{k}/seed{seed}-{digest}"


# `job` is `python -m threepoint.workflow`, as common.smk defines it.
rule train:
    """The runs' records and checkpoints are undeclared, so that Snakemake never deletes them."""
    output:
        touch(f"{JOB}.done"),
    log:
        f"{JOB}.log",
    wildcard_constraints:
        task="[^/]+",
        method="[^/]+",
        k=r"[\d.]+",
        seed=r"[\d.]+",
        digest="[0-9a-f]+",
    priority: TRAINING_PRIORITY
    conda:
        ENVIRONMENT
    threads: lambda wildcards: PLAN.threads(batch(wildcards))
    resources:
        mem_mb=lambda wildcards, threads, attempt: cost.memory_mb(batch(wildcards).jobs, threads, attempt),
        runtime=lambda wildcards, threads: f"{cost.minutes(batch(wildcards).jobs, threads)}m",
    params:
        runs=f"{JOB}.json",
    shell:
        "job train {params.runs:q} {threads} &> {log:q}"


# On a cluster, when the short runs together are not worth a place in the queue.
use rule train as train_here with:
    output:
        touch(f"{JOB}.done-here"),
    retries: 0
    resources:
        local_jobs=1,
