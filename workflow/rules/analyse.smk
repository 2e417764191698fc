rule gather:
    input:
        lambda wildcards: PLAN.study_inputs,
    output:
        runs=f"{STUDY}/tables/runs.csv",
        curves=f"{STUDY}/tables/curves.csv",
    log:
        f"{STUDY}/logs/gather.log",
    conda:
        ENVIRONMENT
    params:
        folder=subpath(output.runs, ancestor=2),
        code=code_digest("analysis/runs.py"),
    shell:
        "job gather {params.folder:q} &> {log:q}"


rule thresholds:
    input:
        rules.gather.output,
        notebook=notebook("thresholds"),
    output:
        in_report(f"{STUDY}/tables/thresholds.csv", "thresholds", "Tables"),
        multiext(f"{STUDY}/tables/thresholds", ".md", ".tex"),
        **reports(STUDY, "thresholds"),
    log:
        f"{STUDY}/logs/thresholds.log",
    conda:
        ENVIRONMENT
    resources:
        local_jobs=1,
    params:
        folder=subpath(output.html, ancestor=2),
        code=ANALYSIS_CODE,
    shell:
        "job notebook " "{input.notebook:q} {output.notebook:q} {output.html:q} {params.folder:q} &> {log:q}"


use rule thresholds as comparison with:
    input:
        rules.gather.output,
        notebook=notebook("comparison"),
    output:
        in_report(f"{STUDY}/tables/comparison.csv", "comparison", "Tables"),
        f"{STUDY}/tables/comparison.md",
        f"{STUDY}/tables/solved.csv",
        figure(STUDY, "solved-episodes"),
        **reports(STUDY, "comparison"),
    log:
        f"{STUDY}/logs/comparison.log",


use rule thresholds as rewards with:
    input:
        rules.gather.output,
        notebook=notebook("rewards"),
    output:
        figure(STUDY, "reward-episodes"),
        figure(STUDY, "reward-steps"),
        **reports(STUDY, "rewards"),
    log:
        f"{STUDY}/logs/rewards.log",


use rule thresholds as repeats with:
    input:
        rules.gather.output,
        notebook=notebook("repeats"),
    output:
        figure(STUDY, "effect-of-k"),
        **reports(STUDY, "repeats"),
    log:
        f"{STUDY}/logs/repeats.log",


use rule thresholds as theory with:
    input:
        notebook=notebook("theory"),
    output:
        in_report(f"{STUDY}/tables/theory.csv", "theory", "Theory"),
        multiext(f"{STUDY}/tables/theory", "-controls.csv", "-complexity.csv", "-findings.csv"),
        figure(STUDY, "theory-bounds", "Theory"),
        figure(STUDY, "theory-complexity", "Theory"),
        **reports(STUDY, "theory"),
    log:
        f"{STUDY}/logs/theory.log",
    priority: 100
    params:
        folder=subpath(output.html, ancestor=2),
        code=code_digest("theory/*.py", "optim/*.py", "style.py"),
