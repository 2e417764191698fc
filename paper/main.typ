// `./run paper` builds this.
#import "style.typ": appendices, article
#import "facts.typ": at-k1, cell, facts, in-words, plot, relies-on, results, tasks

#show: article.with(
  title: "[Re] A Stochastic Derivative Free Optimization Method with Momentum",
  subtitle: "Replication / Machine learning",
  author: "The threepoint developers",
)

#let verdicts(method) = tasks.map(task => cell(task, method).verdict)
#let leads(rival, of: facts.leads) = of.values().filter(task => rival in task).map(task => task.at(rival).verdict)
#let (yes, open, no) = ("supported", "inconclusive", "contradicted")
#let judged = facts.tables.three-point.rows
#let then(task, method) = in-words(cell(task, method).reached-then)

#relies-on(facts.runs.finished, facts.runs.planned)
#relies-on(verdicts("smtp"), ("more",) * 5)
#relies-on(verdicts("stp"), ("consistent", "more", "more", "more", ""))
#relies-on(facts.smallest-k.values().map(task => task.smtp.verdict), ("consistent", "more", "more"))
#relies-on(leads("ars"), (no, no, no, open))
#relies-on(leads("ars-at-half"), (no, no))
#relies-on(leads("ng-lin"), (yes, open, no, no))
#relies-on(leads("trpo-nn"), (open, no, no, no))
#relies-on(leads("ars", of: facts.leads-at-smallest-k), (open, no, no))
#relies-on(leads("ars-at-half", of: facts.leads-at-smallest-k), (open,))
#let beyond-control(method) = tasks.filter(task => float(cell(task, method).at("at-least-times", default: 0)) > float(facts.control.most))
#relies-on((beyond-control("stp"), beyond-control("smtp")), ((), ("Hopper", "HalfCheetah")))
#relies-on(facts.theory.values().map(claim => claim.verdict), (yes, no, yes))
#for task in ("Ant", "Humanoid") {
  for method in ("stp", "smtp") { relies-on(cell(task, method).reached, "0/" + cell(task, method).seeds) }
}

#heading(numbering: none)[Summary]

Gorbunov et al. @smtp add heavy-ball momentum to the stochastic three-point method (STP), prove rates for the result (SMTP), and report that it
solves five MuJoCo tasks in a fraction of STP's episodes. We reimplemented both, rebuilt the tasks, reran the baselines, and checked the theorems numerically.

*What reproduces.* The theorems pass our checks for the algorithms that the proofs analyse. On Swimmer each published cost can be matched, but not with the same number of episodes per point.
With the paper's two, STP needs #cell("Swimmer", "stp").in-smallest-unit and SMTP #cell("Swimmer", "smtp").in-smallest-unit, where it reports #cell("Swimmer", "stp").paper and #cell("Swimmer", "smtp").paper. With one, they need #facts.smallest-k.Swimmer.stp.in-smallest-unit and #at-k1("Swimmer").in-smallest-unit.

*What does not.* Momentum does not halve the cost. With a constant step size, SMTP queries exactly the points that STP queries with a longer one.
At matched step sizes STP needs #facts.averaging.ratio times SMTP's cost, over the #facts.averaging.both pairs of runs in which both succeed. Of these, #facts.averaging.on-swimmer are on Swimmer, #facts.averaging.at-k1 use one episode per point, and none is on Ant or Humanoid, where the paper stresses the gain.
At the paper's stated settings we need more episodes than it reports in
#judged.filter(row => row.last() == "we need more").len() of its #judged.len() entries for the two methods (@nine), and no run of either solves Ant or Humanoid, given 1.25 times the published cost where the paper has one.
Augmented random search (ARS), in the variant that the paper lists as faster, is significantly ahead of SMTP on four of the five tasks. Two policy-gradient methods, which we retuned, are ahead in five of eight comparisons, and behind in one. Where the step size varies, the algorithms as printed break some of the theorems.

*How sure we are.* The finding on momentum is an algebraic identity for the algorithm as the paper prints it and as its public code runs it, with a constant step size; we are confident of it. The
failure to match the table is weaker evidence. The paper gives no step sizes, does not say which episodes it counts, and used a simulator that we had to rebuild. Our control, ARS with its authors' settings, itself needs
#facts.control.least to #facts.control.most times its published episodes, so a shortfall of that size says little. Only two of our shortfalls are significantly larger: SMTP's on Hopper and HalfCheetah. On Ant and Humanoid our returns are low, but our runs end too soon to show a larger one, and our search for settings was small.
We did not test the paper's importance sampling on the MuJoCo tasks, and we have not contacted its authors.

#figure(
  results("three-point"),
  caption: [STP and SMTP against the paper's episodes to the threshold. Our costs count only the perturbed policies' environment steps, in thousands. That is the unit of one author's public code, and the reading that suits the paper best (@method).
    A median cost that is censored is marked by >.
    Brackets hold 95 % intervals, or 94 % for a median of five seeds.],
) <nine>

#pagebreak()

= The paper's claims

STP @bergou minimises a function $f$ from its values alone. It draws a direction $s$, and keeps the best of the current point and the two trial points at $plus.minus gamma s$ from it.
SMTP adds a velocity $v$ with momentum $beta$. From the position $x$ it forms

$
  v_plus.minus = beta v plus.minus s, quad
  x_plus.minus = x - gamma v_plus.minus, quad
  z_plus.minus = x_plus.minus - (gamma beta) / (1 - beta) v_plus.minus,
$ <printed>

compares $f$ at $z_+$, $z_-$ and the current $z$, and adopts the $x$, $v$ and $z$ of the winner. The paper trains policies on five MuJoCo tasks @mujoco, and its Table 2 lists
the episodes that each method needs to reach a threshold of return. We test four of its claims.

+ STP and SMTP reach the thresholds in the episodes that the table lists (@table).
+ SMTP is significantly more sample-efficient than STP: by a factor of at least two on Ant and Humanoid, and in its table by more than three on the other tasks (@momentum).
+ The new method beats or matches ARS @ars, and on all tasks but Humanoid beats the natural gradient with a linear policy (NG-lin) @ng and TRPO with a network (TRPO-nn) @trpo (@baselines).
+ SMTP and its importance-sampling form, SMTP-IS, converge at the stated rates (@theory).

The paper also trains with SMTP-IS and STP-IS, and makes claim 3 for SMTP-IS too. It leaves their details to Bibi et al. @bibi, whom we have not followed. We report our own version (@searches) without a verdict, and test claim 3 for SMTP alone.

= Method <method>

*Tasks.* The paper's `-v1` tasks need MuJoCo 1.31, whose bindings are retired, and Gymnasium's `-v5` @gymnasium differ in masses, contacts and rewards. We rebuilt the former from the sources of 2018,
and train on our own implementation of MuJoCo's equations. @validity checks both.

*Runs.* We keep the paper's thresholds, its $beta = 0.5$, and its $K$, the number of episodes averaged for each point: 2 on Swimmer, 4 on Hopper and HalfCheetah, and 40 on Ant and Humanoid.
As in the public code of Sener, one of the paper's authors @code, policies are linear, start at zero and see normalised observations; directions are standard normal; and the current point is evaluated afresh in every iteration. As in ARS, the derivative-free methods may train with the alive bonus subtracted; evaluation includes it.
We evaluate on five episodes whenever the episodes spent have grown by 5 %; those means are the returns that we report. A run reaches the threshold when such a mean does, and so does the mean of 100 fresh episodes. Otherwise it is censored at its budget.
A _cell_, one method on one task, has #cell("Swimmer", "smtp").seeds seeds, except for #cell("Ant", "smtp").seeds on Ant and #cell("Humanoid", "smtp").seeds on Humanoid.

*Cost.* The paper does not say which episodes it counts, so we record three readings: all training episodes; the trial points' episodes, which are two thirds of those; and _Sener's unit_, the trial points' environment steps divided by 1,000.
The last is what his code counts. It is the smallest, by far where episodes end early. Evaluation is free in all three.
In @nine every seed gets at least 1.25 times the published value in Sener's unit.
The baselines' values come from a paper that counts all episodes, and we judge them so. If the paper did use Sener's unit for its own methods, its table mixes two units.

*Tuning.* All settings were chosen on separate seeds. Each method had a quasi-random search, except ARS V2-t, the control, which keeps its authors' settings. (V2-t normalises observations, and V1-t does not.) STP and SMTP then had a grid search over the step size, its decay, the alive bonus,
common random numbers and $K$, ranked by the best return within the published budget (@searches).
Wherever the step size varies, by decay or in importance sampling, we run the form that the paper's proofs analyse (@anchored), and not the printed one. The two are equal for a constant step size.

*Verdicts.* _We need more_ if the interval of our median lies above the published value even in the smallest unit, and _we need fewer_ if it lies below even with all episodes counted. Otherwise we are _consistent_ with it,
which means only "not rejected". Where the paper has no value, a finite interval counts as fewer. The paper reports means; since the times are skewed to the right, a median favours it when we say that we need more.
Medians have order-statistic intervals, and shares Clopper–Pearson intervals. To compare two methods we use the probability of improvement @precipice at equal cost: runs rank by their cost to the threshold,
and censored ones by their return. Its interval is Wilson's with the number of seeds as the sample size, which is conservative. "Significant" means at 5 %, without correction for multiple comparisons.
We revised these rules and the grid search after seeing earlier runs on the reported seeds, and claim no preregistration.

= Results

== The published values for STP and SMTP <table>

#plot("returns", "claims", placement: auto)[
  At the published values, most of our runs are below the threshold, except for STP on Swimmer. Lines are medians over seeds, and bands the interquartile range.
  On Swimmer, Hopper and Ant the two have different settings, each tuned for its own published value. STP's runs on Humanoid are short, since the paper has no value for it there.
] <returns>

#relies-on(("Swimmer", "Hopper", "HalfCheetah").map(task => facts.grids.at(task).best-k), ("1",) * 3)
#relies-on(then("Hopper", "stp"), then("HalfCheetah", "stp"))
@nine has the verdicts, and @returns shows the returns on the way. STP on Swimmer is consistent with the paper. On Hopper and HalfCheetah it only just fails to be: on each, #then("Hopper", "stp") seeds have reached the threshold by the published value,
and the medians' intervals begin at #cell("Hopper", "stp").at-least-times and #cell("HalfCheetah", "stp").at-least-times times those values. The medians are censored, so the true shortfall is unknown.
SMTP's published values are much lower, and our SMTP does not follow them. By then it has reached the threshold on #then("Swimmer", "smtp") seeds on Swimmer, #then("Hopper", "smtp") on Hopper and #then("HalfCheetah", "smtp") on HalfCheetah.

On Ant and Humanoid no run of either method reaches the threshold. At the published value SMTP's median return is #cell("Ant", "smtp").share-then of the threshold on Ant, where standing still earns about 1,000, and #cell("Humanoid", "smtp").share-then on Humanoid.
Its median curve on Humanoid is flat. Episodes there are short, so in whole episodes its runs are many times as long as the published value (@overview).
No tuning run came near the threshold either. Within SMTP's published budget the highest return was #facts.grids.Ant.highest-smtp among #facts.grids.Ant.configurations configurations on Ant, and #facts.grids.Humanoid.highest-smtp among #facts.grids.Humanoid.configurations on Humanoid. Of those on Ant that went on to STP's budget, the highest was #facts.grids.Ant.highest-stp.

#relies-on(facts.repeats.at("Ant 20").standing, "better")
*A smaller $K$ helps.* The paper chose $K$ from a grid that includes 1, and on Swimmer, Hopper and HalfCheetah our search prefers that. On seeds not used for tuning (@k1) it makes SMTP consistent with the paper on Swimmer, though STP is then as fast, and far under its own published value.
With another step and shift as well, it brings Hopper close: #in-words(at-k1("Hopper").reached-then) seeds reach the threshold by the published value. On Ant, $K = 20$ is significantly better than 40, with a median best return of #facts.repeats.at("Ant 20").best-return, still far from the threshold (@repeats).

#figure(results("smallest-k"), caption: [SMTP at $K = 1$, with its best configuration for that $K$, beside STP at the same effective step (@momentum). Runs stop at the threshold and keep their last return. Their budget is twice STP's published value on Swimmer, and elsewhere twice SMTP's, which is too short for a verdict on STP. The columns are those of @nine.]) <k1>

== Momentum <momentum>

#block(breakable: false, width: 100%)[
  With a constant step, $z = x - gamma beta v slash (1 - beta)$ in every iteration, and the trial points of @printed reduce to

  $ z_plus.minus = z minus.plus gamma / (1 - beta) s. $ <anchored>
]

The paper derives this itself, in the proof of its Lemma A.1. These are STP's trial points with the _effective step_ $gamma slash (1 - beta)$; the velocity has dropped out.
When one of them is accepted, $x$ moves to $beta x + (1 - beta) z$. So $x$ is a moving average of the accepted points, and has no effect on which points are tried, for any function and any noise.
Given the same random numbers, the two methods make the same search. @steps shows this on Swimmer.
Their curves diverge on Hopper in @returns only because SMTP was tuned for a smaller budget. It could take STP's configuration, so its long runs there understate it.

The identity needs a constant step, and the paper states no schedule. It also needs the comparison to be made at $z$, as in the paper's algorithm, although one sentence of its experiments speaks of $f(x_plus.minus)$.
With either change momentum would affect which points the printed algorithm tries, and we have not run that on these tasks. Sener's code, which configures only Swimmer, compares at $z$ and has its step's decay switched off.

#plot("effect-of-step", "experiments", placement: auto)[
  The effective step decides the outcome, and the method does not. STP and SMTP on Swimmer at the paper's $K$, on the same 30 seeds and 1,200 episodes, all of them counted. A censored median is left out. The shaded steps are those that Sener's code tries for STP.
] <steps>

Momentum can still change which policy is evaluated. SMTP may be evaluated at $x$, as in Sener's code and ours, and an average can be a better policy than the last point.
@averaged compares the two, seed by seed, wherever our cells share an effective step. Over the #facts.averaging.both pairs of runs in which both reach the threshold, #facts.averaging.on-swimmer of them on Swimmer, the geometric mean of STP's cost over SMTP's is #facts.averaging.ratio, with Student's interval on the logarithms.
On Swimmer at the paper's $K$, over the steps of @steps and with one mean for each seed, it is #facts.ratio-over-steps.
Single runs do gain or lose more: the ratio is 2 or more in #facts.averaging.twice of these pairs, where it reaches #facts.averaging.greatest, and in #facts.averaging.smtp further ones only SMTP reaches the threshold, as only STP does in #facts.averaging.stp. On Humanoid, where the paper stresses the gain, their returns are alike, though only over STP's short runs.
So averaging gives no general factor of two, although the few pairs on Hopper cannot exclude one there.

#figure(
  results("averaging", text-columns: 1),
  caption: [STP and SMTP with the same trial points, at equal cost in Sener's unit. Returns are medians, given where most runs are censored. The ratio is STP's over SMTP's, as a geometric mean over the seeds on which both reach the threshold.],
) <averaged>

== Does the authors' way of tuning make the gap? <procedure>

#let sener(task, method) = facts.procedure.at(task).at(method)
#relies-on((sener("Swimmer", "smtp").k, sener("Swimmer", "stp").k), ("1", "2"))
Sener's code @code covers Swimmer. It runs SMTP as printed, over #sener("Swimmer", "smtp").configurations configurations of the step, $beta$ and $K$, and STP over #sener("Swimmer", "stp").configurations, which stop at a much shorter effective step and may probe at a shorter step than they move by.
The code has no analysis, so we take the paper's "average" to be the mean of five seeds' costs, and report each grid's best configuration (@best).
It also imports modules that it lacks, so we reimplemented it, with one known departure: our observation mean is frozen within an iteration (@validity).

That gives #sener("Swimmer", "smtp").mean for SMTP, near the paper's #cell("Swimmer", "smtp").paper, with $K = 1$. But it gives #sener("Swimmer", "stp").mean for STP, where the paper has #cell("Swimmer", "stp").paper.
(Read as the crossing of the mean curve, they are #sener("Swimmer", "smtp").mean-curve and #sener("Swimmer", "stp").mean-curve.)
@ladder repeats the procedure over many draws of the five seeds, and then changes it, one step at a time, into ours. The paper's own $K$ and $beta$ raise the typical result to #facts.ladder.at("stated K").stp for STP and #facts.ladder.at("stated K").smtp for SMTP.
Other seeds raise it again, to #facts.ladder.at("further seeds").stp and #facts.ladder.at("further seeds").smtp. Each of the two published values can thus be had, but not from the same procedure.
Nor does the narrower grid for STP open the paper's fourfold gap: the median ratio of STP's result to SMTP's stays between #facts.ladder.least-ratio and #facts.ladder.greatest-ratio. We cannot tell how the table was made, nor whether with this code.

#relies-on((("Hopper", "smtp"), ("HalfCheetah", "smtp"), ("HalfCheetah", "stp")).map(key => sener(..key).excluded), (true, true, false))
We also applied his Swimmer grids to Hopper and HalfCheetah. There we screened them with a cheaper evaluation and a budget in whole episodes, which on Hopper ends most of SMTP's runs before the published value, and reran only the best.
On Hopper this gives STP #sener("Hopper", "stp").mean, under the paper's #cell("Hopper", "stp").paper, and #sener("Hopper", "smtp").in-time of SMTP's 5 seeds beat its published value. But SMTP's mean lies above that value on both tasks. STP's on HalfCheetah is only bounded, and may match the paper.
All these configurations are selected on the seeds that report them.

#figure(
  results("best-settings", text-columns: 3),
  caption: [Sener's procedure on five seeds, in his unit; > marks a censored run, and the bound that it leaves on the mean. A run succeeds at the first of its evaluations, each of 100 episodes, that reaches the threshold. Where no mean is finite, the configuration is the one whose mean curve gets highest.],
) <best>

#plot("procedure", "experiments", placement: auto)[
  No procedure between Sener's and ours separates STP from SMTP on Swimmer as the paper does. Each change keeps those above it. Marks are medians over 1,000 draws of five seeds, and bars the middle 95 %.
  The first two rows draw from only 10 seeds, and understate the spread; the others draw from 30. The unit is Sener's up to change 5.
] <ladder>

== The baselines <baselines>

The paper copies its baselines' values from Mania et al. @ars, whose own are means of three seeds, and who take those of NG-lin and TRPO-nn from earlier work. We reran them, and added CMA-ES @cma (@overview).
Our NG-lin and TRPO-nn are tuned and normalise their observations, and on most tasks need far fewer episodes than is listed. A comparison with them says what a good implementation does, and not that the paper misquoted.

#figure(
  results("overview", inset: (x: 3.2pt, y: 2.4pt)),
  caption: [The paper's table, and ours. Ours is the median of _all_ training episodes to the threshold, and "reached" is by the end of the budget. The verdicts on STP and SMTP rest on the smaller unit of @nine.
    "None" is a threshold that the paper does not reach or report; for STP on Humanoid our runs are too short for a verdict.
    TRPO-nn also stops at 20 million steps. @evidence has the intervals for the baselines.],
  placement: auto,
) <overview>

#relies-on(facts.leads.Ant.ars.standing-in-episodes, "worse")
#relies-on(int(cell("Swimmer", "smtp").ours) < int(cell("Swimmer", "ars-v2t").ours), true)
#relies-on((leads("ng-lin", of: facts.leads-at-smallest-k), leads("trpo-nn", of: facts.leads-at-smallest-k)), ((yes, open, no), (yes, no, no)))
@leads tests each lead that the paper claims, in whichever unit is best for SMTP, and @reached shows the runs. Of ARS's two variants we take, on each task, the one that is faster in the paper. On Swimmer that is V1-t; V2-t is slower there, also than SMTP. At the paper's $K$, ARS is significantly ahead on Swimmer, Hopper, HalfCheetah and Humanoid, on the last two even with half of SMTP's cost. On Ant it is significantly ahead with all episodes counted, but not in the unit that is best for SMTP.
With $K = 1$, ARS's lead is no longer significant on Swimmer, only just so on Hopper, and on HalfCheetah at equal cost but not at half of it (@leads-k1).
SMTP does beat NG-lin on Swimmer, and with $K = 1$ TRPO-nn too. It loses to TRPO-nn on Hopper, and to both on HalfCheetah and Ant.

#plot("baselines", "claims", placement: auto)[
  Beyond Swimmer, at least two baselines reach the threshold on more seeds than SMTP does. Of ARS, each panel has the form that is faster in the paper. A curve ends where its first run is censored.
] <reached>

#figure(
  results("leads", text-columns: 3, inset: (x: 3.2pt, y: 2.4pt)),
  caption: [SMTP against the methods that the paper compares it with, in the unit that is best for SMTP (all episodes, trial-point episodes, or Sener's), at the highest cost to which all runs of both were observed.
    A median return is given where most runs are censored. P is SMTP's probability of improvement, and n.s. is not significant. A rival "at 2×" has twice SMTP's budget, since the paper claims a factor of two; one "at ½×" has half, our reading of "comparable" where the paper's own table puts ARS ahead of SMTP.
    STP is listed where tuning gave it another effective step than SMTP.],
  placement: auto,
) <leads>

== The theory <theory>

We run the paper's two key lemmas and ten theorems on functions whose constants are known exactly, each with its own step and number of iterations. The proofs start from @anchored.
For the algorithms that it defines, #facts.theory.anchored-theory.evidence (@checks), and a sufficiently wrong constant makes each statement's check fail. On a quadratic with unequal coordinates importance sampling pays:
#facts.theory.importance-sampling-gains.evidence. A check is evidence on one function and no proof, and the convex bounds are so loose that a constant could be wrong by several times unnoticed.

#relies-on(facts.corrected-lemmas, ("C.1", "F.1"))
The printed algorithm, @printed, equals that one only while $gamma$ stays constant, since the proofs' relation between $z$, $x$ and $v$ is lost when it changes. This excludes the decreasing and the adaptive steps,
and all of SMTP-IS, whose step depends on the coordinate. As printed, SMTP can break Lemma 3.1 and Theorem 3.4, and SMTP-IS breaks Lemma 4.1 and Theorems E.4 and E.5.
Taking @anchored as the definition repairs all of these. @corrected has the measurements, and smaller corrections that overturn no theorem.

= Threats to validity <validity>

#let longer = facts.longer-control.Humanoid.ars-v2t
*The tasks are rebuilt.* The policies that ARS's authors trained in 2018 work on our rebuilds, and on Hopper and Humanoid much better than on `-v5` (@transfers). But #facts.transfers.Humanoid.falling of their #facts.transfers.Humanoid.policies Humanoid gaits fall early,
so some difference remains. The control's median is #facts.control.least to #facts.control.most times its published value; on Humanoid that is with a longer budget, in which #in-words(longer.reached) seeds reach the threshold, with a median of #longer.ours.
One of ARS's authors says that matching those values takes the original seeds or a new tuning @seeds. So a factor of two from the paper says little. The rebuilds can be learnt by a linear policy:
NG-lin reaches the threshold on #in-words(cell("Ant", "ng-lin").reached) seeds on Ant and #in-words(cell("Humanoid", "ng-lin").reached) on Humanoid.

#figure(
  results("transfers", text-columns: 1),
  caption: [The policies of Mania et al. @ars, each rolled out for 100 episodes. A return is the median over the policies. The last column counts policies on our rebuild.],
) <transfers>

#relies-on(facts.engines.agree, true)
*The simulator is ours.* From the same state its step agrees with MuJoCo's to $10^(-8)$, when MuJoCo's solver is run to convergence. Gaits are chaotic, so whole episodes agree in distribution only.
We rolled out in MuJoCo all #facts.replays.policies policies that reached a threshold in @overview or at $K = 1$, and #facts.replays.passing reach it there too (@replays).
We also trained #facts.engines.runs runs on both simulators, on the `-v5` forms of Swimmer, Hopper and HalfCheetah. Of those that differed, a share of #facts.engines.share did better on ours.

#let running(key) = facts.running-mean.at(key)
*Our normalisation differs.* ARS's code and Sener's update the observations' mean at every step of a rollout, and we freeze it within an iteration. We repeated three cells on Hopper their way (@running).
#relies-on(("ars-v2t 1", "smtp 4", "smtp 1").map(key => running(key).standing), ("undecided", "better", "undecided"))
It makes no significant difference to ARS, or to SMTP at $K = 1$. At the paper's $K$ it does help SMTP, significantly, so our table understates SMTP there; yet only #in-words(running("smtp 4").reached) seeds then reach the threshold by the published value. We did not try it on the other tasks.

#figure(
  results("running-mean", text-columns: 1),
  caption: [Hopper at the published value for each method, with the observations' mean frozen and running. Returns are medians, and the probability of improvement is the running mean's.],
) <running>

*Better settings may exist.* This is the main limit on @nine. On Ant the grid had #facts.grids.Ant.seeds tuning seeds and on Humanoid #facts.grids.Humanoid.seeds, and few configurations; on Humanoid all have a constant step. Several winners have the shortest step of their grid (@grids).
The printed algorithm with a decaying step size, in which momentum does change the search, is untested on these tasks.
Our ARS V1-t, after a small search, also fails on Ant, which the paper lists as solved. None of this bears on momentum at a constant step size: whichever suits SMTP, STP can make the same search.

= Conclusion

We found no violation of the paper's theorems once its algorithms are stated as its proofs use them, and three-point search does learn Swimmer, and on some seeds Hopper and HalfCheetah, from comparisons alone.
Its central experimental claim, that momentum makes this at least twice as fast, does not hold in our runs, and its own algebra says why. The paper builds on the known fact that heavy-ball momentum hides a plain method in a shifted sequence @virtual @averaging, and its rates claim only to be no worse than STP's.
With gradients the two still differ, because the gradient is taken at $x$, but SMTP queries $f$ only at $z$. A reader who wants SMTP can run STP with the step $gamma slash (1 - beta)$, and should try a small $K$.
Between these two methods, tuning made far larger differences than momentum did, much as Henderson et al. @matters found for the details of policy gradients.

#heading(numbering: none)[Code and data]

The repository that holds this report has the code, under the MIT licence, and every run, under `results/published`. `./run paper` rebuilds the report from those runs, and `results/published/report/tables` has each table as CSV,
with every cell in every unit in `cells.csv`. `./run replicate` makes the runs again; all its studies, some of which this report does not use, record #facts.hours core-hours. `threepoint verify` audits any one run.
The table was made with #facts.simulators.join("; "), on #facts.processors.len() kinds of x86 processor. Gaits are chaotic, so other processors or versions may give other runs from the same seeds.

#[
  #set text(size: 9pt)
  #set par(spacing: 0.5em, leading: 0.45em)
  #bibliography("references.yaml", title: "References", style: "ieee")
]

#show: appendices
#include "appendices.typ"
