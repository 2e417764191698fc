from snakemake.utils import min_version

min_version("9.27")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/train.smk"
include: "workflow/rules/analyse.smk"
include: "workflow/rules/tune.smk"
include: "workflow/rules/paper.smk"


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


# On a cluster, every other rule runs where Snakemake does.
PLAN.call.queue_only("train")


onstart:
    PLAN.start()


onsuccess:
    print(PLAN.summary(succeeded=True))


onerror:
    print(PLAN.summary(succeeded=False))
