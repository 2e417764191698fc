# From results/published to the report: records, tables, findings, words, and then the PDF and the pages.
# No rule here asks for a training job's marker, so none simulates.
include: "common.smk"


localrules:
    published_runs,
    published_thresholds,
    published_comparison,
    published_rewards,
    published_tuning,
    published_theory,
    findings,
    words,
    experiments,
    claims,
    btp,
    pdf,
    pages,


rule published_runs:
    """The tables of every study in one job, because starting a job takes longer than gathering them all."""
    input:
        lambda wildcards: sorted(path for pattern in RECORDS for path in Path(PUBLISHED).glob(pattern)),
    output:
        [table for study in published.names() for table in gathered(study)],
    log:
        f"{REPORT}/logs/gather.log",
    conda:
        ENVIRONMENT
    params:
        folders=lambda wildcards, output: sorted({str(Path(table).parents[1]) for table in output}),
        code=code_digest("analysis/runs.py"),
    shell:
        "job gather {params.folders:q} &> {log:q}"


use rule thresholds as published_thresholds with:
    input:
        gathered("replication"),
        notebook=notebook("thresholds"),
    output:
        multiext(f"{PUBLISHED}/replication/tables/thresholds", ".csv", ".md", ".tex"),
        **reports(f"{PUBLISHED}/replication", "thresholds"),
    log:
        f"{REPORT}/logs/thresholds.log",


use rule thresholds as published_comparison with:
    input:
        gathered("replication"),
        notebook=notebook("comparison"),
    output:
        multiext(f"{PUBLISHED}/replication/tables/comparison", ".csv", ".md"),
        f"{PUBLISHED}/replication/tables/solved.csv",
        figure(f"{PUBLISHED}/replication", "solved-episodes"),
        **reports(f"{PUBLISHED}/replication", "comparison"),
    log:
        f"{REPORT}/logs/comparison.log",


use rule thresholds as published_rewards with:
    input:
        gathered("replication"),
        notebook=notebook("rewards"),
    output:
        figure(f"{PUBLISHED}/replication", "reward-episodes"),
        figure(f"{PUBLISHED}/replication", "reward-steps"),
        **reports(f"{PUBLISHED}/replication", "rewards"),
    log:
        f"{REPORT}/logs/rewards.log",


use rule thresholds as published_tuning with:
    input:
        f"{PUBLISHED}/tuning/tables/trials.csv",
        notebook=notebook("tuning"),
    output:
        f"{PUBLISHED}/tuning/tables/winners.yaml",
        figure(f"{PUBLISHED}/tuning", "trials", "Tuning"),
        **reports(f"{PUBLISHED}/tuning", "tuning"),
    log:
        f"{REPORT}/logs/tuning.log",


use rule theory as published_theory with:
    output:
        multiext(f"{THEORY}/tables/theory", ".csv", "-controls.csv", "-complexity.csv", "-findings.csv"),
        figure(THEORY, "theory-bounds", "Theory"),
        figure(THEORY, "theory-complexity", "Theory"),
        **reports(THEORY, "theory"),
    log:
        f"{REPORT}/logs/theory.log",


rule findings:
    """Every statistic and verdict of the report, as data."""
    input:
        all_gathered,
        rules.published_theory.output,
        f"{PUBLISHED}/tuning/tables/trials.csv",
        [
            f"{PUBLISHED}/replication/tables/{name}.csv"
            for name in ("replayed", "running-mean", "ars-policies")
        ],
        [f"{PUBLISHED}/{study}/tables/replayed.csv" for study in ("k1-2018", "btp-results")],
        f"{PUBLISHED}/engines-v5/tables/mujoco.csv",
    output:
        f"{REPORT}/findings.json",
    log:
        f"{REPORT}/logs/findings.log",
    conda:
        ENVIRONMENT
    params:
        code=FINDINGS_CODE,
    shell:
        "run_module smtp_report findings &> {log:q}"


rule words:
    """The findings as sentences and tables: the facts for the PDF, and the blocks for the pages."""
    input:
        rules.findings.output,
    output:
        facts=f"{PAPER}/facts.json",
        blocks=f"{REPORT}/blocks.json",
        tables=directory(f"{REPORT}/tables"),
    log:
        f"{REPORT}/logs/words.log",
    conda:
        ENVIRONMENT
    params:
        code=WORDS_CODE,
    shell:
        "run_module smtp_report words &> {log:q}"


use rule thresholds as experiments with:
    input:
        all_gathered,
        rules.findings.output,
        notebook=f"{PAPER}/notebooks/experiments.ipynb",
    output:
        figure(REPORT, "procedure"),
        figure(REPORT, "effect-of-step"),
        **reports(REPORT, "experiments"),
    log:
        f"{REPORT}/logs/experiments.log",
    params:
        folder=subpath(output.html, ancestor=2),
        code=WORDS_CODE,


use rule experiments as claims with:
    input:
        all_gathered,
        rules.findings.output,
        notebook=f"{PAPER}/notebooks/claims.ipynb",
    output:
        figure(REPORT, "returns"),
        figure(REPORT, "baselines"),
        **reports(REPORT, "claims"),
    log:
        f"{REPORT}/logs/claims.log",


use rule experiments as btp with:
    input:
        all_gathered,
        rules.findings.output,
        notebook=f"{PAPER}/notebooks/btp.ipynb",
    output:
        figure(REPORT, "solved-btp"),
        **reports(REPORT, "btp"),
    log:
        f"{REPORT}/logs/btp.log",


rule pdf:
    input:
        rules.words.output.facts,
        rules.experiments.output,
        rules.claims.output,
        lambda wildcards: sorted(Path(PAPER).glob("*.typ")) + sorted(Path(PAPER).glob("*.yaml")),
    output:
        f"{PAPER}/threepoint.pdf",
    log:
        f"{REPORT}/logs/paper.log",
    conda:
        ENVIRONMENT
    shell:
        "run_module smtp_report pdf &> {log:q}"


rule pages:
    """Puts the blocks into the README and the docs. Those are no outputs, which Snakemake would delete."""
    input:
        rules.words.output.blocks,
        # A block that was edited by hand is filled again.
        lambda wildcards: PLAN.trigger("pages", pages_are_current(ROOT)),
    output:
        touch(f"{REPORT}/.pages"),
    log:
        f"{REPORT}/logs/pages.log",
    conda:
        ENVIRONMENT
    shell:
        "run_module smtp_report pages &> {log:q}"


rule paper:
    """Asks for every step: behind a newer PDF, Snakemake would overlook a missing file."""
    input:
        rules.findings.input,
        rules.findings.output,
        rules.words.output,
        rules.published_thresholds.output,
        rules.published_comparison.output,
        rules.published_rewards.output,
        rules.published_tuning.output,
        rules.btp.output,
        rules.pdf.input,
        rules.pdf.output,
        rules.pages.output,
    message:
        f"The report is {PAPER}/threepoint.pdf"
