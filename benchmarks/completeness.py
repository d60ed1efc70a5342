"""The two methods of completeness, side by side on real stars. About 4 minutes."""

import argparse
import time

import numpy as np
import stars
from report import in_parallel, write_table

from boxls import BoxFitLS

# Quiet and active, from each mission.
STARS = (
    *("TIC29779873", "TIC92873799", "TIC358108509", "TIC11231460", "KIC2309595", "KIC9651065"),
    *(
        "GJ_1243",
        "EPIC211696659",
        "EPIC211099743",
        "EPIC211117077",
        "EPIC211121743",
        "EPIC220132548",
    ),
)
PERIODS = (0.9, 2.9, 8.3)
# At each period, planets are injected where the quick method gives about these shares.
SHARES = (0.2, 0.55, 0.85)
DEPTHS = np.geomspace(1e-5, 3e-2, 160)


def seconds(function):
    start = time.process_time()
    function()
    return time.process_time() - start


def compare(task):
    name, n_trials = task
    bls = BoxFitLS(*next(each for each in stars.stretches() if each.name == name).data)
    quick, pairs = bls.completeness(PERIODS, DEPTHS).fraction, []
    for period, row in zip(PERIODS, quick, strict=True):
        columns = np.abs(row - np.array(SHARES)[:, None]).argmin(axis=1)
        tried = bls.completeness(period, DEPTHS[columns], method="injection", n_trials=n_trials)
        pairs += zip(row[columns], tried.fraction[0], strict=True)
    cost = seconds(lambda: bls.completeness(np.geomspace(0.5, 13, 20), DEPTHS[::8]))
    return np.diff(pairs)[:, 0], cost / seconds(bls.search)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=30, help="injections in each cell")
    n_trials = parser.parse_args().trials
    found = dict(
        zip(STARS, in_parallel(compare, [(name, n_trials) for name in STARS], 1), strict=True)
    )
    differences, costs = zip(*found.values(), strict=True)
    found["**all**"] = np.concatenate(differences), np.mean(costs)
    rows = [
        [name.replace("_", " "), f"{each.mean():+.2f}", f"{np.abs(each).mean():.2f}", f"{cost:.1f}"]
        for name, (each, cost) in found.items()
    ]
    header = [
        "star",
        "injection less filter",
        "mean absolute difference",
        "20 by 20 map, in searches",
    ]
    write_table("completeness", header, rows)
