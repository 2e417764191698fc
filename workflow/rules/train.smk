rule train:
    """One run. Its records and checkpoint are undeclared, so that Snakemake never deletes them."""
    output:
        touch("{run}/.done-{digest}"),
    log:
        "{run}/train-{digest}.log",
    wildcard_constraints:
        digest="[0-9a-f]+",
    # The longest runs start first.
    priority: lambda wildcards: int(cost.core_seconds(PLAN.job(wildcards)))
    conda:
        ENVIRONMENT
    threads: PLAN.threads
    resources:
        mem_mb=lambda wildcards, threads, attempt: cost.memory_mb(PLAN.job(wildcards), threads, attempt),
        runtime=lambda wildcards, threads: f"{cost.minutes(PLAN.job(wildcards), threads)}m",
    params:
        job=lambda wildcards: PLAN.job(wildcards).to_json(),
    shell:
        "job train {params.job:q} {wildcards.run:q} {threads} &> {log:q}"
