// `./run paper` builds this.
#import "style.typ": appendices, article, main-table
#import "facts.typ": cell, facts, plot, relies-on, results

#show: article.with(
  title: "[Re] A Stochastic Derivative Free Optimization Method with Momentum",
  subtitle: "Replication / Machine learning",
  author: "The threepoint developers",
)

#let on-small-tasks(swimmer, hopper, cheetah) = (Swimmer: swimmer, Hopper: hopper, HalfCheetah: cheetah)
#let (slower, faster, agrees, open) = ("slower than the paper", "faster than the paper", "agrees with the paper", "undecided")
#let (holds, fails, same) = ("holds", "does not hold", "one and the same search")
#relies-on("momentum-helps", on-small-tasks(same, open, same) + (Ant: same, Humanoid: same))
#relies-on("momentum-helps-importance-sampling", on-small-tasks(open, open, same) + (Ant: same, Humanoid: same))
#relies-on("stp", on-small-tasks(agrees, open, open) + (Ant: open, Humanoid: open))
#relies-on("stp-is", on-small-tasks(agrees, open, slower) + (Ant: open, Humanoid: open))
#relies-on("smtp", on-small-tasks(slower, open, slower) + (Ant: open, Humanoid: open))
#relies-on("smtp-is", on-small-tasks(slower, open, slower) + (Ant: open, Humanoid: open))
#relies-on("beats-ars", on-small-tasks(fails, fails, fails) + (Ant: open))
#relies-on("anchored-theory", holds)
#relies-on("printed-theory", fails)
#relies-on("importance-sampling-gains", holds)
#relies-on("corrected-lemmas", ("C.1", "F.1"))

#block(inset: (x: 0.8cm))[
  *Abstract.* Gorbunov and colleagues add momentum to the stochastic three-point method, STP, prove rates for the result, SMTP,
  and report that it learns MuJoCo tasks in a fraction of STP's episodes. We rebuild their tasks, run the methods of their table
  with one episode counter, and run their theorems as numerical checks. The theorems pass for the algorithms that the proofs analyse.
  The gain from momentum does not reproduce: SMTP tries exactly the points that STP tries with a longer step, and with equal tuning
  the two learn alike. On Swimmer, a co-author's way of tuning gives SMTP the paper's #facts.procedure.at("smtp on Swimmer") episodes,
  but it gives STP #facts.procedure.at("stp on Swimmer"), where the paper has #cell("Swimmer", "stp").paper.
  On Hopper and HalfCheetah most seeds of both methods miss the paper's thresholds, and augmented random search is faster,
  although on Hopper the co-author's grid has a setting that narrows the gap.
  On Ant and Humanoid no seed of SMTP comes near the threshold, with or without importance sampling, after much smaller searches for the step.
  We have not contacted the paper's authors.
]

#if "replication" in facts.unfinished {
  block(fill: luma(240), inset: 7pt, width: 100%)[
    *The table is not complete.* #facts.runs.finished of its #facts.runs.planned runs are made.
  ]
}

= Introduction

STP @bergou minimises a function $f$ from its values alone. It draws a direction $s$, compares the current point with the two
_trial points_ at $plus.minus gamma s$ from it, and keeps the best of the three. The paper that we replicate @smtp gives it
heavy-ball momentum $beta$. From the position $x$ and the velocity $v$, SMTP forms

$
  v_plus.minus = beta v plus.minus s, quad
  x_plus.minus = x - gamma v_plus.minus, quad
  z_plus.minus = x_plus.minus - (gamma beta) / (1 - beta) v_plus.minus,
$ <printed>

compares $f$ at $z_+$, $z_-$ and the current $z$, and adopts the $x$, $v$ and $z$ of the winner. A second method, SMTP-IS, uses
_importance sampling_, as STP-IS does @bibi: it moves along one coordinate, and prefers those along which $f$ curves most.
The paper proves convergence rates for both. It then trains policies for five simulated robots @mujoco, and tabulates the
episodes that each method needs to reach a threshold of return. Its baselines are two forms of augmented random search, ARS @ars,
the natural gradient with a linear policy, NG-lin @ng, and a trust-region method with a network, TRPO-nn @trpo. We have six findings.

+ *The theory holds for the algorithms that it analyses.* Where the step varies, those are not the algorithms that are printed, and a
  one-line change repairs them. Two lemmas that the paper quotes need corrections, which its theorems survive (@theory).
+ *Momentum does not change the search.* It lengthens the step and averages the accepted points. With matching steps STP and SMTP have the same
  trial points, and the average gains next to nothing (@algebra).
+ *The paper's gap on Swimmer is not a gap between the methods in our runs.* Each of its two counts can be had, but by different
  procedures, and either procedure gives both methods about the same count (@procedure).
+ *STP learns Swimmer as fast as the paper says, and SMTP is slower than it says*, there and on HalfCheetah. With our tuning few seeds of
  either reach Hopper's threshold, and no seed reaches Ant's or Humanoid's (@counts).
+ *SMTP does not lead the baselines.* ARS needs fewer episodes on Swimmer, Hopper and HalfCheetah, our TRPO-nn does on Ant, and our NG-lin solves Ant and Humanoid on every seed (@counts).
+ *Importance sampling helps on a quadratic, as the theory predicts.* On the robots our version of it shows no gain (@sampling).

= Method

*Tasks.* The paper's `-v1` tasks no longer install, and Gymnasium's `-v5` @gymnasium differ from them in masses, contacts and rewards.
We rebuilt them from the sources of 2018. Policies that ARS's authors trained then regain their returns on the rebuilds, although on `-v5`
their Hopper earns less than half. We train on our own fast implementation of MuJoCo's equations, which @simulator checks against MuJoCo.

*Runs.* We keep the paper's thresholds, its momentum of 0.5, and its $K$, the number of episodes that are averaged for each point.
The policy is linear and starts at zero, on observations normalised by their running statistics. As in ARS, the derivative-free methods train
without the bonus for staying upright, or with part of it; evaluation always includes it. A seed has _solved_ its task once its policy
averages the threshold over a hundred fresh episodes. The _small_ tasks, Swimmer, Hopper and HalfCheetah, get 30 seeds and at least twice the paper's count;
Ant gets 10 seeds and Humanoid 5, and one and a half times the count. The paper copies its baselines' counts from @ars. We run
them ourselves, and add CMA-ES @cma, which a practitioner might try first.

*Counting.* A seed's _count_ is every episode that it used until it solved the task, except those that only evaluated it.
The paper does not define its unit. Its numbers suggest _trial episodes_, which leave out the third that is spent on the current point, and
a co-author's public code @code counts the steps of those episodes in thousands. We judge each of the paper's counts for a three-point method in
whichever of the three units suits it best.

*Tuning.* The paper gives no step sizes, so we search for them, on seeds that no reported run uses. STP and SMTP get the same trials in
the _effective step_ $gamma slash (1 - beta)$, and so do their importance-sampling forms. At least half of the trials have a constant step, and none is
dropped before the paper's count. The best are raced again on fresh seeds, and a winner at the edge of a range widens it (@winners).
ARS V2-t keeps its authors' settings, as a _control_ for the tasks and the counting.

*Verdicts.* We committed these rules before the table's first run. A seed that misses is never dropped, so we give medians, and brackets hold
95 % intervals whose coverage we have tested with misses among the seeds; for a median of five seeds that is their range, which covers 94 %. The paper's count is a mean of five seeds. A cell is _slower_ if under
2.5 % of the means of five of our seeds are as low, and our median's interval lies above the count; _faster_ is the mirror of that. It _agrees_ if
means as low and as high both occur that often, however the misses are counted. One method leads another if the interval of the ratio of their medians says so,
or, where a median is unknown, that of the _chance to win_: that a seed of one needs fewer episodes than a seed of the other. All else is undecided.

= The paper's table <counts>

#figure(
  main-table(facts.methods, facts.table),
  caption: [Episodes to the threshold: the paper's mean of five seeds, and our median with every episode counted. Where no more than half of
    the seeds solved the task, the median lies beyond the budget, and > gives that bound. TRPO-nn also stops at 20 million steps, which sets its bound on Humanoid. @cells adds the intervals and the other units.],
  placement: auto,
) <main>

#let ours(task, method) = cell(task, method).ours
#let threshold(task) = facts.table.find(row => row.task == task).threshold
#let in-words(share) = share.replace("/", " of ")
#let solved(task, method) = in-words(cell(task, method).solved)
*What reproduces.* @main sets our counts beside the paper's, and @solved shows every seed. All four three-point methods learn Swimmer on most seeds, and each
solves Hopper and HalfCheetah on some, from nothing but comparisons of noisy returns. On Swimmer the counts of STP and STP-IS agree with the paper's,
and so do those of both forms of ARS and of NG-lin. SMTP's median there is lower than those of ARS V2-t and NG-lin, as it is in the paper.

*What does not.* In the paper SMTP needs between a seventh and a third of STP's episodes on the small tasks. In our runs their curves lie close together (@rewards).
SMTP's median on Swimmer is #ours("Swimmer", "smtp") episodes, against the paper's #cell("Swimmer", "smtp").paper, and it is slower in every unit.
On HalfCheetah only #solved("HalfCheetah", "smtp") seeds solve the task in five times the paper's count. On Hopper #solved("Hopper", "smtp") do,
and yet the rules leave that cell undecided: a robot that falls early uses few steps, so in the co-author's unit our budget is too short to
exclude the paper's count. SMTP-IS has the same three verdicts.

#let best(task, method) = cell(task, method).best-return
#for method in ("stp", "stp-is", "smtp", "smtp-is") { assert.eq((solved("Ant", method), solved("Humanoid", method)), ("0 of 10", "0 of 5")) }
#for method in ("ars-v1t", "cma-es") { assert.eq(solved("Ant", method), "0 of 10") }
#relies-on("comparable-on-humanoid", (Humanoid: open))
*Ant and Humanoid.* No seed of any of the four methods solves either. On Ant SMTP and SMTP-IS learn, but the medians of the seeds' best returns are #best("Ant", "smtp") and #best("Ant", "smtp-is"),
where standing still earns about 1,000 and the threshold is #threshold("Ant"). STP and STP-IS make the same searches with five and three times the budget, and get to #best("Ant", "stp") and #best("Ant", "stp-is").
On Humanoid the medians of SMTP and SMTP-IS are #best("Humanoid", "smtp") and #best("Humanoid", "smtp-is") of #threshold("Humanoid"), and the robot still falls.
The paper stresses Humanoid, where its SMTP solves the task and its STP does not. Our STP gets as far there as our SMTP, to #best("Humanoid", "stp").
The rules leave these counts undecided, because in trial episodes our budget is no more than the paper's count.

#relies-on("ars-v1t", on-small-tasks(agrees, slower, agrees) + (Ant: slower, Humanoid: open))
#relies-on("ars-v2t", on-small-tasks(agrees, slower, slower) + (Ant: open, Humanoid: open))
#relies-on("ng-lin", on-small-tasks(agrees, slower, faster) + (Ant: faster, Humanoid: faster))
#assert.eq((solved("Ant", "ng-lin"), solved("Humanoid", "ng-lin")), ("10 of 10", "5 of 5"))
#relies-on("beats-ng-lin", on-small-tasks(open, open, fails) + (Ant: fails))
#relies-on("beats-trpo-nn", on-small-tasks(open, fails, fails) + (Ant: fails))
#relies-on("trpo-nn", on-small-tasks(faster, faster, faster) + (Ant: faster, Humanoid: none))
#assert.eq(solved("Humanoid", "trpo-nn"), "0 of 5")
*The baselines* do not all match their counts either. The control's median is between 1.4 and 2 times the count that the paper cites, on Humanoid once it is given a
longer budget (#in-words(facts.longer-control.Solved) seeds in #facts.longer-control.Budget episodes). Those counts are means of three seeds, and one of ARS's authors says that
it takes those seeds, or a new tuning, to match them @seeds. So a factor of two from the paper says little, and comparisons within our table say more.
There, the form of ARS that is faster in the paper needs fewer episodes than SMTP and SMTP-IS on each of the three small tasks, even if their current point is not counted (@leads).
Our TRPO-nn is far ahead of them on Hopper, and both it and our NG-lin are on HalfCheetah and Ant. On Ant their medians are #ours("Ant", "trpo-nn") and #ours("Ant", "ng-lin") episodes.
The comparison is undecided with NG-lin on Swimmer and Hopper, and with TRPO-nn on Swimmer, which it solves although the paper says that it does not.
With ARS it is undecided on Ant, where #solved("Ant", "ars-v2t") seeds of ARS succeed, but most of them after more episodes than we gave SMTP-IS.
On Humanoid the paper claims no lead over a baseline. Every seed of NG-lin solves it within the paper's #cell("Humanoid", "ng-lin").paper episodes, with a median of #ours("Humanoid", "ng-lin"), so our rebuild can be learnt by a linear policy, and at that pace.
No seed of TRPO-nn solves it in the 20 million steps that we allow, and their median best return is #best("Humanoid", "trpo-nn"). We tuned it on a tenth of those steps, so another setting may do better.

#figure(
  plot("solved"),
  caption: [The share of seeds that have solved the task, against episodes: the three-point methods without and with importance sampling, the other derivative-free methods, and the policy gradients.
    A curve ends at its budget. The grey strips mark the paper's counts.],
  placement: auto,
) <solved>

#figure(
  plot("reward-three-point"),
  caption: [The paper's figure from our runs: the mean return of the seeds. The worst and the best seed bound a shaded band. A curve ends where its runs do.],
  placement: auto,
) <rewards>

= Where the difference comes from

== Momentum does not steer the search <algebra>

#block(breakable: false, width: 100%)[
  With a constant step, $z = x - gamma beta v slash (1 - beta)$ in every iteration, and the trial points of @printed reduce to

  $ z_plus.minus = z minus.plus gamma / (1 - beta) s. $ <anchored>
]

The paper derives this itself, in the proof of its Lemma A.1. These are the trial points of STP with the effective step, and the velocity has dropped out.
When one of them is accepted, $x$ moves to $beta x + (1 - beta) z$. So $x$ is a moving average of the accepted points, with no effect on which
points are tried. This holds for any function, however noisy. On every task but Hopper our tuning gave STP and SMTP the same effective step,
so their columns in @main describe one search, and their likeness is no further evidence. Where that step decays we take @anchored as the definition (@theory).
On Hopper a close race gave them different settings, which solve #solved("Hopper", "stp") and #solved("Hopper", "smtp") seeds.

What remains is that SMTP may be evaluated at $x$, as in the co-author's code, and an average can be a better policy than the last point. We measure that
seed by seed, on the pairs of cells that share a search. Of the #facts.averaging.both seeds that both solve, the median needs #facts.averaging.gain times as many episodes at $z$ as at $x$,
and none needs more than #facts.averaging.largest times as many. One of Hopper's few successes gains a third, and with a momentum of 0.9 the average lags, and is slower (@averaged). So averaging does not make the paper's gap here.

== The authors' procedure <procedure>

Could the way of tuning and counting make that gap? The co-author's code @code covers Swimmer, and we follow it step for step. It runs SMTP as printed, over 120 settings of the step, the
momentum and $K$. It runs STP over 45, which end at a far smaller effective step, and lets it _probe_ at a shorter step than it then moves by.
The code has no analysis. From the paper's figure we read that a count is where the mean curve of five seeds crosses the threshold, and we report each grid's best setting.

That gives SMTP #facts.procedure.at("smtp on Swimmer") episodes, exactly the paper's count. But it gives STP #facts.procedure.at("stp on Swimmer"), and not #cell("Swimmer", "stp").paper.
@ladder repeats this over many draws of the five seeds, and then changes one thing at a time until the procedure is ours. The first change matters most.
SMTP's best setting has $K = 1$, although the paper states $K = 2$. With its stated $K$ and momentum, on further seeds, STP's typical count is #facts.ladder.at("further seeds").stp,
close to the paper's, and SMTP's is #facts.ladder.at("further seeds").smtp. No procedure gives SMTP a typical lead of more than a quarter.

Chance alone can do more. One seed that misses holds a mean curve below the threshold, so the ratio of two such counts is very unsteady, and on the further seeds
the paper's ratio of four lies within the middle 95 % of the draws. So unlucky seeds can make the paper's ratio, and a wider choice of settings for SMTP
than for STP can make its pair of counts. Neither is an effect of momentum. We cannot tell whether either occurred, nor whether this code made the table.

#assert.eq(facts.procedure.at("smtp on Hopper"), "∞")
On Hopper the same procedure gives STP #facts.procedure.at("stp on Hopper"), near the paper's #cell("Hopper", "stp").paper. No mean curve of SMTP reaches the threshold, although its best setting runs well past the paper's #cell("Hopper", "smtp").paper,
and three of that setting's five seeds get there sooner than that. SMTP has half of STP's budget here, so this is no lead for STP.
#for method in ("stp", "smtp") { assert.eq(facts.procedure.at(method + " on HalfCheetah"), "∞") }
On HalfCheetah no mean curve of either grid reaches the threshold in one and a half times the paper's count. In the best settings, three of STP's five seeds get there within the paper's count for STP, and one of SMTP's within that for SMTP.

#figure(
  plot("procedure"),
  caption: [The counts on Swimmer, from the authors' procedure to ours. Each change keeps those above it. A mark is the median over 1,000 draws of five seeds, and its bar the middle 95 %;
    ∞ means that the threshold was not reached. The first two rows draw from only ten seeds, and understate what chance can do. Up to change 5 the unit is the co-author's.],
  placement: auto,
) <ladder>

== $K$, and importance sampling <sampling>

#relies-on("k-that-agree", on-small-tasks((), (), ()) + (Ant: (), Humanoid: ()))
#relies-on("k-that-differ", on-small-tasks(("8 is worse", "16 is worse"), (), ()) + (Ant: (), Humanoid: ()))
#let best-with(task, k) = facts.repeats.at(task).at(str(k))
The paper chose $K$ from a grid, so we ran SMTP over that grid, with the step that we had tuned at the paper's $K$ (@repeats). No $K$ changes a verdict on the paper's count. On all three small tasks a smaller $K$ than the paper's solves
the most seeds, although its lead is within chance, and on Swimmer a $K$ of 8 or 16 is slower beyond chance. An iteration costs $3 K$ episodes, and the steadier comparison does not repay that.
On Ant and Humanoid no seed solves the task at any $K$. On Ant the smallest $K$ gets furthest, to a median best return of #best-with("Ant", 20) where the paper's $K$ gets #best-with("Ant", 40),
and on Humanoid these medians lie between #best-with("Humanoid", 120) and #best-with("Humanoid", 20). A step that is tuned for each $K$ might do better.

#relies-on("sampling-that-differs", (Swimmer: (), Hopper: ()))
To isolate importance sampling, we gave SMTP-IS uniform probabilities in the same basis, and also ran it as printed (@importance). Thirty seeds tell neither from SMTP-IS, on Swimmer or on Hopper,
where hardly any seed solves the task. They cannot exclude a modest gain.

= The theory <theory>

We run the paper's two key lemmas and ten theorems on functions whose constants are known exactly, each with its own step and number of iterations. The proofs start from
@anchored, and we call the algorithm that is defined by it _anchored_. For that form #facts.theory.anchored-theory, and each check fails when it is given a sufficiently wrong constant.
The iterations grow with the dimension, the condition number and the accuracy as predicted. Importance sampling pays where the coordinates differ: on such a quadratic
#facts.theory.importance-sampling-gains. A check is evidence on one function and no proof, and the convex bounds are loose enough to hide a small error.

The printed algorithm, @printed, equals the anchored one only while $gamma$ stays the same from one iteration to the next. That excludes the decreasing and the adaptive steps,
and all of SMTP-IS, whose step depends on the coordinate. As printed, SMTP can break Lemma 3.1 and Theorem 3.4, and SMTP-IS breaks Lemma 4.1 and Theorems E.4 and E.5.
This is one defect, and taking @anchored as the definition repairs it at no cost. We run that form unless we say otherwise. Two further lemmas, C.1 and F.1, are quoted from other
work with a missing condition and a wrong constant. @corrected has these and two misprints. None of them overturns a theorem.

= Beyond the paper: block three-point search <btp>

If momentum does not help a three-point method, what does? In STP one noisy comparison decides each step, and the losing episodes are thrown away. Our own method,
BTP, compares the centre $x$ with a _block_ of $3 sqrt(d)$ trials, where the policy has $d$ parameters. An iteration has three steps.

+ *Screen.* Draw 24 candidates for each trial, in mirrored pairs @mirrored, with longer steps for the weights of inputs that change slowly. A Gaussian process, fitted to the ranks
  of the last four blocks, keeps those that it expects to be best @screening.
+ *Compare.* Play the centre and the trials. While the robot stays up, four of them share an episode, each for a _stint_ of 250 steps.
+ *Move.* The centre goes to a mean of the best quarter, weighted by rank @cma.

For the large policies of Ant and Humanoid there is no screening: every trial draws or repels the centre by its rank @all-ranks, and the step is wider.
The policy is linear and starts at zero, but it learns a bias. The paper's theorems do not cover the method. It uses more of an episode than its return,
which the paper's methods do not, and its design had far more trials than any other method's settings (@more-btp).

#relies-on("btp-targets", (open, holds, fails, fails, holds, holds, holds, fails))
#let behind(..names) = names.pos().map(name => name + " is worse")
#relies-on("btp-rivals-that-differ", on-small-tasks(behind("ars-v2t", "cma-es"), behind("ars-v2t", "ars-v2t-alike", "cma-es"), behind("ars-v2t", "ars-v2t-alike", "cma-es")))
Our target was a median under the lowest count in each of the paper's rows, with every episode counted, on seeds that we had not tuned on (@targets). BTP meets it on HalfCheetah and Ant. On Swimmer both
medians are under it, one of them beyond chance. It misses narrowly on Hopper, where every seed solves the task, and widely on Humanoid, where none does. BTP needs fewer episodes than ARS V2-t and CMA-ES on the three small tasks,
even once ARS gets the same bias (@alike). An ablation bears out the block, the screening, the longer steps, the stints, the move and the bias, each on at least one task (@ablation).

#figure(
  results("btp-targets"),
  caption: [BTP's episodes to the threshold, and the median of its environment steps. A target is met if the median's whole interval lies under it.],
) <targets>

#figure(
  plot("solved-btp"),
  caption: [BTP beside CMA-ES, and beside ARS V2-t with its authors' step and directions, on the 30 seeds of @main.],
  placement: auto,
) <alike>

= Objections and limits

#relies-on("engines-agree", true)
*"These are not our tasks."* They are close, and not exact: we found no source for the old solver's defaults, and two of ARS's spinning Humanoid gaits fall on our rebuild.
That the control is up to twice as slow may come from this. It cannot bear on a comparison of STP with SMTP, which rests on @anchored.

#let search(task) = facts.searches.at("smtp on " + task)
#assert.eq(facts.best-step.smtp.verdict, "slower")
#relies-on("small-steps", (open, open, open))
#relies-on("small-steps-that-differ", (Hopper: ()))
#let seeds(variant) = in-words(facts.small-step.at(variant).Solved)
*"You tuned our method badly."* Our searches are noisy, and they did miss better settings. On Swimmer the best of ten constant steps, chosen after the fact on the seeds that judge it,
has a median of #facts.best-step.smtp.median where our winner has #ours("Swimmer", "smtp") (@steps). That is still slower than the paper.
On Hopper we searched a second time, around the best step of the co-author's grid, and solved no more seeds than before (@winners). That step itself doubles our winner's median best return, and solves #seeds("small-step") seeds where that solves #seeds("smtp") (@small-step).
With the grid's $K$ of 2, where the paper states 4, it solves #seeds("small-step-k2"). That is ahead of NG-lin, and no longer behind ARS beyond chance, so @main understates what a three-point method can do there.
None of its seeds is within the paper's count of trial episodes, but six are in the co-author's unit.
On HalfCheetah #search("HalfCheetah").as-fast of SMTP's #search("HalfCheetah").runs tuning runs solved the task within the paper's count of trial episodes.
The co-author's grid agrees with our search there: its best effective step is within 5 % of our winner's, at a $K$ of 1, which helps little (@repeats).

On Ant and Humanoid the objection has more force: we tried only a few constant steps, each on one or two seeds. On Ant a smaller and a larger step than the winner did worse, and no trial of SMTP solved the task in five times the paper's count.
After searches as small, CMA-ES and ARS V1-t get further, to #best("Ant", "cma-es") and #best("Ant", "ars-v1t"), but miss too. The paper lists ARS V1-t as solving Ant, so such a search may well be too small.
On Humanoid two seeds of one step differ as much as the steps do, and ARS V1-t and CMA-ES, after searches as small, get no further than SMTP: their best returns are #best("Humanoid", "ars-v1t") and #best("Humanoid", "cma-es"). The paper does not say that it leaves out the bonus for staying upright, so there we also ran SMTP with it, at two constant steps and a decaying one (@bonus).
At the tuned step that raised the return, but no seed earned an eighth of the threshold. A detail that the paper does not state could still matter.

*"You did not run our algorithm."* The co-author's code has constant steps, for which the printed and the anchored SMTP are the same, and @procedure runs the printed form.
Our importance sampling is our own design, from the paper's short description. A verdict on STP-IS or SMTP-IS is about that design, and cannot judge the authors'.

*"Your baselines are not the ones that we cite."* NG-lin and TRPO-nn are our implementations, tuned, with normalised observations, and some of their cells are many times faster than the paper lists.
A verdict on them says that a good implementation is ahead, and not that the paper misquoted. ARS takes the same steps as a plain transcription of its algorithm, and on Hopper and HalfCheetah it leads with its authors' own settings.

*"You make many comparisons."* We do not correct for their number, so expect a few wrong verdicts among the cells. The finding on momentum does not rest on them.

= Related work

That heavy-ball momentum hides a plain method in a shifted sequence $z$ is the tool of Yang and colleagues @virtual, on which the paper's proofs build, and Sebbouh and colleagues show that it averages the iterates @averaging.
With gradients the two methods still differ, because the gradient is taken at $x$. SMTP queries $f$ only at $z$, so here nothing else is left. Henderson and colleagues showed how far seeds and implementations
move results on these tasks @matters, and ARS's own paper found the same with a hundred seeds @ars. Agarwal and colleagues ask for intervals and whole distributions in place of means of a few runs @precipice, and we follow them.

= Conclusion

The paper's analysis is sound once its algorithms are stated as its proofs use them, and three-point search does learn to walk from comparisons alone. Its main experimental claim, that momentum makes this several times faster,
does not hold in our runs, and the paper's own algebra says why. A reader who wants SMTP can use STP with the step $gamma slash (1 - beta)$, and one who wants few episodes should try ARS or CMA-ES first.
One who compares two such methods should give both the same search, judge its winners on fresh seeds, and report the seeds that miss.

#[
  #set text(size: 8pt)
  #set par(spacing: 0.45em, leading: 0.4em)
  #bibliography("references.yaml", title: "References", style: "ieee")
]

#show: appendices
#include "appendices.typ"
