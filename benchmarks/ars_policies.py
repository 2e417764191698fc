"""Do the policies that Mania, Guy and Recht trained on the -v1 tasks work on our rebuilds, and on -v5?

    git clone https://github.com/modestyachts/ARS && python benchmarks/ars_policies.py ARS

It rolls each out from the reset seeds 0 to 99, and writes the mean returns beside the table's runs.
The files are pickles, which can run code, so give it no other repository.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

import threepoint as tp
from threepoint.study.manifest import MAIN
from threepoint.study.published import FOLDER

TASKS = "Swimmer", "Hopper", "HalfCheetah", "Ant", "Humanoid"
# The -v1 observations that -v5 has dropped, of the world body and the free joint. They are always zero.
DROPPED = {"Ant": np.r_[27:33], "Humanoid": np.r_[45:55, 185:191, 269:275, 292:298]}


def rows(repository):
    for task in TASKS:
        folder = Path(repository, "trained_policies", f"{task}-v1")
        for path in sorted(folder.rglob("*.npz")):
            with np.load(path, allow_pickle=True, encoding="latin1") as stored:
                parts = stored["arr_0"]
            parts = [parts[0], *(np.broadcast_to(each, parts[0].shape[1]) for each in parts[1:])]
            weights, mean, std = (np.delete(part, DROPPED.get(task, []), axis=-1) for part in parts)
            std = np.where(std < 1e-7, np.inf, std)  # a constant input is switched off, as in their training
            for env in (f"{task}2018-v0", f"{task}-v5"):
                clip = task == "Humanoid"  # -v1 did so itself, and -v5 would charge for the raw action
                returns = tp.rollout(env, weights, range(100), obs_mean=mean, obs_std=std, clip=clip).returns
                yield (
                    env,
                    path.parent.relative_to(folder).as_posix(),
                    returns.mean(),
                    returns.std(ddof=1) / 10,
                )


if __name__ == "__main__":
    table = pd.DataFrame(rows(sys.argv[1]), columns=["env", "policy", "mean_return", "standard_error"])
    table.round(1).to_csv(FOLDER / MAIN / "tables" / "ars-policies.csv", index=False)
