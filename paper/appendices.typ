#import "facts.typ": facts, results

= The searches <searches>

@grids has the winners of the grid search. At equal effective steps one run serves both methods, and each is ranked at its own published value.
The earlier, quasi-random search chose the other methods' settings and the range of this grid. On Ant and Humanoid it tried only a few values of a single hyperparameter, and
four baselines' winners are at the edge of a range: NG-lin's on both tasks, and TRPO-nn's and CMA-ES's on Ant. `docs/tuning.md` describes it, and lists its winners.

Our STP-IS and SMTP-IS move along one column of a random orthogonal matrix at a time. As the paper describes, an MLP fitted to the recent points estimates each column's smoothness constant. We mix the resulting probabilities equally with uniform ones.
The network, the window and the schedule of fits are our own choices, and `docs/methods.md` has them. Our SMTP-IS is the form that the proofs analyse, and not the paper's printed Algorithm 2.

#figure(
  {
    show "common_seeds": "common seeds"
    show "sqrt_decay": "decaying"
    results("grids", text-columns: 5)
  },
  caption: [The grid search, on tuning seeds. A score is the mean of the best return up to the published value, capped at the threshold; it flatters the winner. An asterisk marks a winner with the shortest step of its grid. "Shift" is subtracted from each step's reward in training,
    against an alive bonus of 1 on Hopper and Ant and 5 on Humanoid. With common seeds the three points share their random starts. A decaying step falls as $1 slash sqrt(k)$.],
) <grids>

#figure(
  results("repeats"),
  caption: [SMTP over the paper's grid of $K$, with all episodes counted. Each task has one configuration, the earlier search's winner, and one budget, which on Humanoid is far short of the published value in Sener's unit.
    The probability of improvement is over the paper's $K$.],
) <repeats>

= Further evidence

#figure(
  results("baselines"),
  caption: [The baselines against their published values, with all episodes counted and the columns of @nine. A run stops when it reaches the threshold, and keeps its last return.],
) <evidence>

#figure(results("leads-at-smallest-k", text-columns: 3, inset: (x: 3.2pt, y: 2.4pt)), caption: [SMTP at $K = 1$ against the baselines, with the columns of @leads.]) <leads-k1>

#figure(
  results("ladder", text-columns: 1),
  caption: [The numbers of @ladder: medians over the draws, with their middle 95 %. A mean is infinite if one of its five runs is censored, so the ratio of STP's result to SMTP's is over the draws in which both are finite.],
)

#figure(
  results("replays", text-columns: 1),
  caption: [Our successful policies in MuJoCo, from the 100 starts that confirmed them. A difference is that of a policy's mean return from its mean on our simulator.
    Policies are confirmed as soon as they pass the threshold, often narrowly, so some fall just under it. The largest loss is a policy of NG-lin that, on both simulators, pays a huge control cost in a few episodes of a hundred.],
) <replays>

= The checks of the theory, and corrections <corrected>

@checks has the checks. They run in four dimensions, on $sum L_i (1 - cos x_i)$, a pseudo-Huber function or a quadratic, and average 50 seeds, or 20 in the long convex runs. We call the algorithm that @anchored defines _anchored_.

#figure(
  results("theory-checks", text-columns: 1),
  caption: [The measured error over the paper's bound; under 1 passes, and ± is a standard error. The anchored form is shown for its worst distribution of directions. The printed form was checked only on the unit sphere, with $p_i prop L_i$, so the two columns do not compare. Here $K$ is the number of iterations that a theorem prescribes.
    The last column is the smallest power of two in a constant that makes the check fail.],
) <checks>

@corrections gives each correction with a measurement. Lemma F.1, which is quoted from @bergou, has half the correct constant for the sphere and the wrong norm for its fifth distribution; our checks use the corrected values.
Lemma C.1, which is quoted from Mishchenko et al. @diana, lacks a condition. Theorems 3.3 and E.3 use it and survive, because in the iterations concerned their bound lies above the starting error.
The smoothness constant $L$ is not the largest $L_i$, as the paper has it, and can be as large as their sum. There are two misprints besides. The assumption of Section E.4 has ≥ for ≤, which lets in the exception in the table's last row. In the last line of both algorithms every index of $v$ is one too high.

#figure(
  results("theory-corrections", text-columns: 3, widths: (4fr, 5fr, 1.6fr, auto)),
  caption: [Corrections, each with a measurement and the value that the paper implies. The lemmas, theorems and table that it names are the paper's.],
) <corrections>
