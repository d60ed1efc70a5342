"""Light curves that many tests share."""

import numpy as np

from boxls import BoxFitLS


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


T = np.arange(0, 40, 0.01) + 0.005  # No point is exactly on an edge.


def dips(period, depth, start=0.9, duration=0.12, t=T):
    return depth * ((t - start) % period < duration)


def rounded(period, depth, middle, duration, t=T, ingress=0.15):
    """Dips with sloping sides and a darkened limb, of `duration` from contact to contact."""
    position = np.abs((t - middle + period / 2) % period - period / 2) / (duration / 2)
    inside = np.sqrt(1 - np.minimum(position**2, 1))
    return depth * np.clip((1 - position) / ingress, 0, 1) * (0.65 + 0.35 * inside)


def noisy(signal, seed=0, t=T):
    return 1 - signal + 1e-3 * np.random.default_rng(seed).normal(size=t.size)


def search(signal, seed=0, keep=slice(None), t=T, **keywords):
    return BoxFitLS(t[keep], noisy(signal, seed, t)[keep], 1e-3).search(**keywords)


def flags(candidate):
    return {name for name, check in candidate.checks.items() if check.flagged}


def spots(t=T):
    """A rotation of 2.9 d whose shape drifts, 40 times the noise."""
    first, second = 2 * np.pi * t / 2.9, 4 * np.pi * t / 2.83
    return 0.03 * (1 + 0.4 * np.sin(t / 5)) * np.sin(first) + 0.01 * np.sin(second + np.sin(t / 3))


def flares(t=T, count=25, seed=1):
    rng = np.random.default_rng(seed)
    since = t[:, None] - rng.uniform(t[0], t[-1], count)
    heights, decays = 0.004 / rng.random(count) ** 1.2, rng.uniform(0.005, 0.05, count)
    return -(heights * np.exp(-np.abs(since) / decays) * (since > 0)).sum(axis=1)
