"""The spectra that are timed. This uses only public names, so it also runs under a release."""

from functools import cache

import numpy as np
from workloads import PERIODS, white_noise

from boxls import BoxFitLS


def default_grid(name, t):
    shortest, longest = PERIODS[name]
    return BoxFitLS(t, t).autofrequency(minimum_period=shortest, maximum_period=longest)


@cache
def workload(name):
    """Its t, y and dy, their BoxFitLS, and its grid."""
    data = white_noise(name, np.random.default_rng(0))
    return data, BoxFitLS(*data), default_grid(name, data[0])


def compute(name, **keywords):
    _, bls, grid = workload(name)
    bls.power(grid, **keywords)
