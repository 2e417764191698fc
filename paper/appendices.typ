#import "facts.typ": facts, plot, relies-on, results

= Claim by claim

@claims and @theory-claims restate the paper's claims in our words, with the place where it makes each. They are no score: several rows follow from one finding.
"Same search" means that tuning gave the two methods the same trial points, so that the claim fails by @anchored and not by an interval.
A claim for SMTP or SMTP-IS takes the better verdict of the two. The rows on importance sampling, NG-lin and TRPO-nn are about our implementations.

#figure(
  results("claims", text-columns: 6, widths: (1fr, ..(auto,) * 5)),
  caption: [The claims about training. A cell is empty where the paper does not make the claim.],
) <claims>

#figure(
  results("leads", text-columns: 3),
  caption: [The evidence on each lead. A ratio is the rival's count over the method's, and has no value where a median lies beyond the budget. The chance is the method's.
    A lead fails only if it also fails in trial episodes.],
) <leads>

#figure(
  pad(x: -1.4cm, results("cells")), // into the margins, so that no interval wraps
  caption: [Every cell of @main. The two columns after the median give it in the smaller units, and ∞ lies beyond the budget. The last but one says how often a mean of five of our seeds is as low
    as the paper's count, in the unit that suits the paper best. A miss counts there as what it was given, so ≤ marks an upper bound.],
) <cells>

#figure(results("theory-claims", text-columns: 3, widths: (4fr, auto, 5fr)), caption: [The claims about the theory.]) <theory-claims>

#figure(
  results("winners", text-columns: 3),
  caption: [The searches for settings. With a `half_life`, the step in iteration $k$ is divided by $1 + k slash #raw("half_life")$, and `shift` is the part of the bonus for staying upright that training leaves out.
    The last column counts the runs of any trial that solved the task within the paper's count, for a three-point method in trial episodes.
    Four baselines' winners are still at the edge of a range: NG-lin's on Ant and Humanoid, and TRPO-nn's and CMA-ES's on Ant.
    Hopper's three-point searches replace wider ones. Their ranges, but not their winners, were chosen after we had seen runs on reported seeds.],
) <winners>

= The experiments

#figure(
  results("best-settings", text-columns: 2),
  caption: [The authors' procedure on seeds 0 to 4, in the co-author's unit; ∞ means that the threshold was not reached. The last column reads the count another way, as the lowest mean of the five seeds' own counts.],
)

#figure(
  results("small-step"),
  caption: [SMTP on Hopper with our tuned setting, and with the best of the co-author's grid: a constant step of 0.01, without any of the bonus for staying upright. Neither was chosen on these seeds, 10 to 39. The columns are those of @repeats.],
) <small-step>

#figure(results("ladder", text-columns: 1), caption: [The numbers of @ladder: the median over the draws, and their middle 95 %.])

#figure(
  plot("effect-of-step"),
  caption: [STP and SMTP on Swimmer with constant steps, on 30 seeds at the paper's $K$. The co-author's grid for STP ends below the best steps, and that for SMTP covers them.],
) <steps>

#figure(
  results("averaging"),
  caption: [Evaluating the average $x$ in place of the best point $z$ of the same search, at SMTP's tuned effective step, on 30 seeds. A seed's gain is its count at $z$ over its count at $x$.
    Fewer than five seeds give no interval.],
) <averaged>

#figure(plot("effect-of-k"), caption: [SMTP over the paper's grid of $K$, with the step that was tuned at the paper's $K$, on the tasks that any seed solves.]) <k>

#figure(
  results("repeats"),
  caption: [The numbers of @k, and those of Ant and Humanoid. The chance to win is against the paper's $K$, and the verdict is on the paper's count for SMTP. Runs stop at the threshold, so a return is given only where most seeds stay below it. Two seeds that miss are a tie.],
) <repeats>

#figure(results("importance"), caption: [SMTP-IS and two variants at its tuned step, with the columns of @repeats. Its fits round otherwise on another processor, so its seeds are other runs here than in @main.]) <importance>

#figure(
  results("bonus"),
  caption: [SMTP on Humanoid, trained without the bonus for staying upright as in @main, and with it. The longer step is 0.0015, and the decaying one starts at 0.0045 with a `half_life` of 200. The columns are those of @repeats.],
) <bonus>

= The simulator <simulator>

Our engine, the _lanes_, compiles MuJoCo's equations for one robot and plays several episodes in each instruction. From the same state, its step agrees with MuJoCo's to $10^(-8)$.
Gaits are chaotic, so whole episodes agree in distribution only, and we check two things more.

*Its policies work in MuJoCo.* @replays plays the policies that solved a task there, from the hundred starts that confirmed them. A seed is confirmed as soon as it passes the threshold, often narrowly,
so chance alone leaves a few just under it. The largest loss is that of one policy of NG-lin on HalfCheetah. On both engines a few of its episodes in a hundred pay a huge cost for their actions, and its confirmation happened to have none.

*Training on it goes as on MuJoCo.* We made #facts.engines.runs runs on both, with the same seeds and settings, on the `-v5` tasks (@engines). A run did better if it solved the task sooner, or, where neither did, if its best return was higher.
Of those, #facts.engines.same came out the same, #facts.engines.better did better on the lanes and #facts.engines.worse did worse. The share that did better is #facts.engines.share, where like engines give one half.

#figure(results("replays", text-columns: 1), caption: [The successes of @main in MuJoCo itself. A difference is that of a policy's mean return there from its mean on the lanes.]) <replays>

#figure(results("engines"), caption: [The same cells on the two engines, with settings that were tuned on `-v5`. A best return is a median, and is given where most seeds missed.]) <engines>

#relies-on("versions-that-differ", ())
*The version of a task matters little to training.* @versions repeats cells of @main on `-v5`, with the same seeds and settings.
Of #facts.task-versions.runs runs, #facts.task-versions.better did better there and #facts.task-versions.worse did worse.
In no cell does the chance to win differ from one half beyond its interval, although thirty seeds would show only a large difference.

#figure(results("task-versions"), caption: [The same cells on the two versions of the tasks, with the columns of @engines.]) <versions>

= Corrections to the theory <corrected>

@corrections gives each correction with a measurement. Lemma F.1, which is quoted from @bergou, has the sphere's constant too small by half and another norm for its fifth distribution; our checks use the corrected values.
Lemma C.1 lacks a condition. Theorems 3.3 and E.3 use it and survive, because in the iterations concerned their bound lies above the starting error.
There are two misprints besides. The assumption of Section E.4 has ≥ for ≤, which lets in the exception in the table's last row. In the last line of both algorithms every index of $v$ is one too high.

#figure(
  results("theory-corrections", text-columns: 3, widths: (4fr, 5fr, 1.5fr, auto)),
  caption: [Corrections, each with a measurement and the value that the paper implies. The lemmas, theorems and table that it names are the paper's.],
) <corrections>

= More on block three-point search <more-btp>

*What it had in its favour.* We chose the design in #facts.btp-design.runs recorded runs of #facts.btp-design.settings settings, which took #facts.btp-design.hours core-hours; about one more core-hour left no record.
Of those runs, #facts.btp-design.real were on the tasks of @main and the rest on cheaper stand-ins, and none had a reported seed. The step is constant and moves each action by about $2.4 slash sqrt(d)$; Swimmer has settings of its own.
On Ant and Humanoid it is $9 slash sqrt(d)$, and the centre moves by 0.025 times the sum of the trials' offsets, each times the normal score of its rank.
That rule was chosen on four seeds or fewer for a setting. Humanoid has no stints, and one step for all inputs.
We froze each rule before its first reported run, and then dropped two ingredients that the ablation did not bear out. The ablation shares its first seeds with @targets, but never saw seeds 500 to 529.
On another processor, whose rounding makes other runs of the same seeds, two of Ant's ten missed the target; those runs are not published. The comparison with the paper leans our way, since the paper's counts are means, which one slow seed can raise.

*The search, or the policy?* @same-policy gives ARS V2-t the bias of BTP, and the same part of the bonus for staying upright. On Hopper all but one seed of ARS then solve the task, so the policy accounts for part of the lead there. On Swimmer neither method has a bias.

#figure(results("btp-same-policy"), caption: [The numbers of @alike, with the columns of @repeats.]) <same-policy>

#relies-on("btp-variants-that-differ", (
  Swimmer: ("no-slowness is worse",),
  Hopper: ("no-slowness is worse", "no-screening is worse", "one-pair is worse", "no-bias is worse"),
  HalfCheetah: ("no-stints is worse", "no-slowness is worse", "one-pair is worse", "one-kept is worse"),
  Ant: ("no-stints is worse", "no-slowness is worse", "no-pull is worse"),
  Humanoid: (),
))
*What each ingredient adds.* @ablation takes away one at a time, without tuning again. It bears out the longer steps for slow inputs on all three small tasks, the block on Hopper and HalfCheetah, the stints and the mean of the best quarter on HalfCheetah, and the bias and the screening on Hopper.
On Ant it bears out the stints, the longer steps and the move by every trial, but cannot tell the wide step from the narrow one.
The screening has the weakest case: its gain is small, and with clipped actions it showed none on the same seeds.
The table also adds back the two ingredients that we dropped: clipping the actions, and dividing the large policies' step and move by $root(3, 1 + k slash 100)$ in iteration $k$.
The second may help on Humanoid. It has the only seed that solves the task, and the higher best return in 21 of the 25 pairs of seeds, where we had asked for 23 beforehand.

#figure(
  results("btp-ablation"),
  caption: [Variants of BTP, with the columns of @repeats. From Swimmer to Humanoid, the budgets are 300, 2,500, 3,200, 14,420 and 195,000 episodes. BTP's runs on the small tasks come from another processor than those of @targets.],
) <ablation>

*A task that it had not seen.* Walker2d had no part in the design or the tuning. @walker sets BTP beside ARS V2-t, with the settings that its authors give for this task, and beside CMA-ES with our untuned defaults.
All but two of BTP's seeds end above the median of either. Neither has its bias, and ARS spends 80 episodes on an iteration here, which suits a larger budget. A walker that stays up has longer episodes, so BTP also used more steps.

#figure(results("btp-walker"), caption: [Thirty seeds on `Walker2d-v5`, after 5,000 episodes of each method.]) <walker>

= Repeating it

`./run paper` rebuilds this report from the runs in `results/published`, without simulating. `./run replicate` makes those runs again. Without the tuning they took #facts.hours core-hours.
The table was made on #facts.processors.join(", ", last: " and "), with #facts.simulators.join("; ").
`threepoint verify` audits any one run. Gaits are chaotic, so other processors or versions may give other runs from the same seeds.
