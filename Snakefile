from snakemake.utils import min_version

min_version("9.0")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/train.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/tune.smk"


if (ROOT / "paper").is_dir():  # an installed package has no paper

    include: "paper/rules.smk"


rule all:
    default_target: True
    input:
        rules.gather.output,
        rules.thresholds.output,
        rules.comparison.output,
        rules.rewards.output,
        rules.repeats.output,
        rules.theory.output if PLAN.study.theory else [],
    message:
        "The study is complete."


# On a cluster, only `train` goes to the queue.
localrules:
    train_here,
    gather,
    thresholds,
    comparison,
    rewards,
    repeats,
    theory,
    rung,
    gather_trials,
    tune,


onstart:
    PLAN.start()


onsuccess:
    print(PLAN.summary(succeeded=True))


onerror:
    print(PLAN.summary(succeeded=False))
