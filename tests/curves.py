"""Light curves that many tests share."""

import numpy as np


def transit(seed=0, n=1000, depth=0.01, period=2.0, duration=0.1, start=0.7, noise=0.001):
    """1,000 times over 20 d; a dip of 0.01 that lasts 0.1 d every 2 d; noise of 0.001."""
    rng = np.random.default_rng(seed)
    t = np.sort(rng.uniform(0, 20, n))
    y = 1 - depth * ((t - start) % period < duration) + noise * rng.normal(size=n)
    return t, y, np.full(n, noise)


def uneven_noise(seed, n=300):
    """Noise with uneven errors, at times that are clustered and sometimes repeated."""
    rng = np.random.default_rng(seed)
    t = np.round(rng.integers(0, 30, n) + 0.4 * rng.random(n), 3)
    dy = rng.uniform(0.5, 2, n)
    return t, dy * rng.normal(size=n), dy


def best_period(bls, **grid):
    frequency, power = bls.autopower(**grid)
    return 1 / frequency[power.argmax()]
