checkpoint rung:
    """Ranks the trials that are left, which decides the next rung's jobs."""
    input:
        rung_before,
        rung_inputs,
    output:
        f"{TUNING}/rungs/{{task}}/{{method}}/rung{{rung}}.csv",
    log:
        f"{TUNING}/logs/{{task}}/{{method}}/rung{{rung}}.log",
    priority: 10**9
    run:
        rungs.write_ranking(output[0], TUNING, *rung_trials(wildcards))


rule gather_trials:
    input:
        unpack(lambda wildcards: all_rungs()),
    output:
        f"{TUNING}/tables/trials.csv",
    log:
        f"{TUNING}/logs/gather.log",
    run:
        rungs.write_all(output[0], input.rungs)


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
