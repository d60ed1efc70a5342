"""The share of a noise-free box's true S/N that a search keeps.

As a script it looks for boxls's rare worst cases. About 4 minutes.
"""

import numpy as np
from report import use_one_thread, write_table
from workloads import PERIODS, noise_free_box, random_period, solar_duty_cycle

from boxls import BoxFitLS

TRUE_SNR = 100

# Only the frequencies about the true one are searched, which can only understate the peak.
NEIGHBOURS = 12


def default_grid(name, t):
    shortest, longest = PERIODS[name]
    return BoxFitLS(t, t).autofrequency(minimum_period=shortest, maximum_period=longest)


def boxls_snr(t, y, dy, frequency):
    return BoxFitLS(t, y, dy, normalization="snr").power(frequency)


def shares_kept(searches, name, solar_durations, n_cases):
    """For each search, its share in each of the same seeded cases."""
    rng = np.random.default_rng(0)
    shares = []
    while len(shares) < n_cases:
        period = random_period(name, rng)
        duty_cycle = solar_durations * solar_duty_cycle(period)
        t, y, dy = noise_free_box(name, rng, period, duty_cycle, TRUE_SNR)
        grid = default_grid(name, t)
        nearest = np.searchsorted(grid, 1 / period)
        near = grid[max(nearest - NEIGHBOURS, 0) : nearest + NEIGHBOURS]
        shares.append(
            [np.nanmax(search(t, y, dy, near)) / TRUE_SNR for search in searches.values()]
        )
    return dict(zip(searches, np.transpose(shares), strict=True))


if __name__ == "__main__":
    use_one_thread()
    dense = ("tess", "kepler", "gap", "ground")
    kept = [shares_kept({"boxls": boxls_snr}, name, 0.3, 3000)["boxls"] for name in dense]
    rows = [
        ["worst share", *(f"{each.min():.3f}" for each in kept)],
        ["cases below 0.85", *(np.sum(each < 0.85) for each in kept)],
    ]
    write_table("worst_cases", ["workload", *dense], rows)
