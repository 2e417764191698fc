checkpoint rung:
    """Ranks the trials that are left, which decides the next rung's jobs."""
    input:
        lambda wildcards: PLAN.trial_markers(*rung_trials(wildcards)),
    output:
        f"{TUNING}/rungs/{{task}}/{{method}}/rung{{rung}}.csv",
    log:
        f"{TUNING}/logs/{{task}}/{{method}}/rung{{rung}}.log",
    priority: 10**9
    localrule: True
    run:
        from threepoint.analysis.trials import rank_trials

        rank_trials(*rung_trials(wildcards), TUNING).to_csv(output[0], index=False)


rule gather_trials:
    input:
        all_rungs,
    output:
        f"{TUNING}/tables/trials.csv",
    log:
        f"{TUNING}/logs/gather.log",
    localrule: True
    run:
        import pandas as pd

        pd.concat(pd.read_csv(path, dtype=str) for path in input).to_csv(output[0], index=False)


use rule thresholds as tune with:
    input:
        rules.gather_trials.output,
        notebook=notebook("tuning"),
    output:
        in_report(f"{TUNING}/tables/winners.yaml", "winners", "Tuning"),
        figure(TUNING, "trials", "Tuning"),
        **reports(TUNING, "tuning"),
    log:
        f"{TUNING}/logs/tuning.log",
