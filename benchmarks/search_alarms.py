"""How often search reports a signal in red noise. About 10 minutes."""

import argparse
from functools import partial

import numpy as np
from calibration import BANDS, NOMINAL
from report import in_parallel, write_table
from workloads import NOISES, SAMPLINGS, error_bars

from boxls import BoxFitLS


def probability(name, seed):
    rng = np.random.default_rng(seed)
    t = SAMPLINGS[name](rng)
    dy = error_bars(t, rng)
    bls = BoxFitLS(t, 1 + NOISES["red"](t, dy, rng), dy)
    result = bls.search(minimum_period=BANDS[name][0], maximum_period=BANDS[name][1])
    return result.best.false_alarm_probability


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--curves", type=int, default=400)
    seeds = range(parser.parse_args().curves)
    found = np.array([in_parallel(partial(probability, name), seeds) for name in BANDS])
    rows = [[level, *(f"{rate:.3f}" for rate in (found < level).mean(axis=1))] for level in NOMINAL]
    write_table("search_alarms", ["nominal", *BANDS], rows)
