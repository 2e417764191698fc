# From results/published to the report. No rule here asks for a training job's marker, so none simulates.
PUBLISHED = os.path.relpath(ROOT / "results" / "published")
PAPER, REPORT, THEORY = os.path.relpath(ROOT / "paper"), f"{PUBLISHED}/report", f"{PUBLISHED}/theory"
ONE_STUDY = f"{PUBLISHED}/{{study,[^/]+}}"


use rule gather as published_runs with:
    input:
        f"{PUBLISHED}/{{study}}/study.json",
    output:
        runs=f"{ONE_STUDY}/tables/runs.csv",
        curves=f"{ONE_STUDY}/tables/curves.csv",
    log:
        f"{PUBLISHED}/{{study}}/logs/gather.log",
    params:
        folder=subpath(output.runs, ancestor=2),
        runs=lambda wildcards: digest(
            Path(PUBLISHED, wildcards.study), "runs-*.zip", "runs/**/run.json", "runs/**/curve.csv"
        ),
        code=code_digest("analysis/runs.py"),


use rule thresholds as published_thresholds with:
    input:
        gathered("replication"),
        notebook=notebook("thresholds"),
    output:
        multiext(f"{PUBLISHED}/replication/tables/thresholds", ".csv", ".md", ".tex"),
        **reports(f"{PUBLISHED}/replication", "thresholds"),
    log:
        f"{REPORT}/logs/thresholds.log",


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


use rule thresholds as experiments with:
    input:
        all_gathered,
        notebook=notebook("experiments"),
    output:
        figure(REPORT, "effect-of-k"),
        figure(REPORT, "effect-of-step"),
        **reports(REPORT, "experiments"),
    log:
        f"{REPORT}/logs/experiments.log",
    params:
        folder=subpath(output.html, ancestor=2),
        code=REPORT_CODE,


use rule experiments as claims with:
    input:
        all_gathered,
        rules.published_theory.output,
        notebook=notebook("claims"),
    output:
        f"{REPORT}/tables/claims.csv",
        figure(REPORT, "reward-three-point"),
        figure(REPORT, "reward-baselines"),
        **reports(REPORT, "claims"),
    log:
        f"{REPORT}/logs/claims.log",


use rule experiments as btp with:
    input:
        all_gathered,
        notebook=notebook("btp"),
    output:
        figure(REPORT, "reward-btp"),
        **reports(REPORT, "btp"),
    log:
        f"{REPORT}/logs/btp.log",


rule pdf:
    """The PDF. It also brings the generated parts of the README and the docs up to date."""
    input:
        all_gathered,
        rules.published_thresholds.output,
        rules.published_rewards.output,
        rules.published_tuning.output,
        rules.experiments.output,
        rules.claims.output,
        rules.btp.output,
        f"{PUBLISHED}/btp-design/runs.csv",
        lambda wildcards: sorted(Path(PAPER).glob("*.typ")) + sorted(Path(PAPER).glob("*.yaml")),
        lambda wildcards: [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))],
    output:
        f"{PAPER}/threepoint.pdf",
    log:
        f"{REPORT}/logs/paper.log",
    localrule: True
    conda:
        ENVIRONMENT
    shell:
        "job paper &> {log:q}"


rule paper:
    """Asks for the PDF's inputs too: behind a newer PDF, Snakemake would overlook a missing one."""
    input:
        rules.pdf.input,
        rules.published_theory.output,
        rules.pdf.output,
