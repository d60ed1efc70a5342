"""Injection and recovery beside astropy and transitleastsquares. About 2 minutes, or 20 with
``--peers``, which writes the table of the other codes instead.

Each code's threshold is the score that 1% of the signal-free light curves exceed. The sampling
is a TESS sector at 30 minutes, as transitleastsquares is too slow for thousands at 2 minutes.
"""

import argparse
from functools import partial

import numpy as np
import peers
from planets import random_planet
from report import in_parallel, write_table
from workloads import NOISES, PERIODS, error_bars, tess

from boxls import BoxFitLS

OURS = ("boxls search, probability", "boxls search, matched S/N", "boxls power, S/N")
PEERS = ("astropy, S/N", "astropy, SDE", "transitleastsquares")
SNRS = (5, 6, 7, 8, 10, 12)
CADENCE = 30 / 1440


def red_noise_factor(duration, timescale=3 / 24):
    """By how much the red noise of `NOISES` raises the error of a mean over one transit."""
    lags = np.arange(max(round(duration / CADENCE), 1)) * CADENCE
    return np.sqrt(1 + np.exp(-np.abs(lags - lags[:, None]) / timescale).sum() / lags.size)


def our_peaks(bls, band):
    result = bls.search(**band)
    best = result.best
    return [
        (-np.log10(best.false_alarm_probability), best.period),
        (best.matched_snr, best.period),
        (result.power.max(), 1 / result.frequency[result.power.argmax()]),
    ]


def peer_peaks(bls, band):
    data, grid = (bls.t, bls.y, bls.dy), bls.autofrequency(**band)
    power, template = peers.astropy_bls(*data, grid), peers.tls(*data, grid)
    return [
        (power.max(), 1 / grid[power.argmax()]),
        ((power.max() - power.mean()) / power.std(), 1 / grid[power.argmax()]),
        (template.SDE, template.period),
    ]


def trial(peaks, noise, snr, seed):
    """For each code, its score and whether its period is within 1% of the true one."""
    rng = np.random.default_rng([seed, snr])
    t = tess(rng)[::15]
    dy = error_bars(t, rng)
    y, period = 1 + NOISES[noise](t, dy, rng), np.nan
    if snr:
        planet = random_planet(t, dy, snr, (1, 12), rng, CADENCE)
        y -= planet.dip * (red_noise_factor(planet.duration) if noise == "red" else 1)
        period = planet.period

    bls = BoxFitLS(t, y, dy, normalization="snr")
    found = peaks(bls, {"minimum_period": 1, "maximum_period": PERIODS["tess"][1]})
    return [(score, abs(answer / period - 1) < 0.01) for score, answer in found]


def main(n_nulls, n_planets, of_peers):
    rows, peaks = [], peer_peaks if of_peers else our_peaks
    for noise in ("white", "red"):
        nulls = np.array(in_parallel(partial(trial, peaks, noise, 0), range(n_nulls)))[..., 0]
        thresholds = np.quantile(nulls, 0.99, axis=0)
        runs = np.array(
            [in_parallel(partial(trial, peaks, noise, snr), range(n_planets)) for snr in SNRS]
        )
        scores, is_right = runs[..., 0], runs[..., 1] > 0
        recovered = [*np.moveaxis((scores > thresholds) & is_right, -1, 0)]
        codes, alarms = list(PEERS if of_peers else OURS), [0.01] * len(recovered)
        if not of_peers:
            # What a user gets without any simulation: search's own threshold of 0.01.
            codes.append("boxls search, as is")
            recovered.append((scores[..., 0] > 2) & is_right[..., 0])
            alarms.append(np.mean(nulls[:, 0] > 2))
        for code, found, rate in zip(codes, recovered, alarms, strict=True):
            shares = [f"{share:.0%}" for share in found.mean(axis=1)]
            rows.append([noise, code, f"{rate:.1%}", *shares, f"{found.mean():.1%}"])
            print(*rows[-1], flush=True)
    write_table(
        "recovery_peers" if of_peers else "recovery",
        ["noise", "code", "false alarms", *(f"S/N {snr}" for snr in SNRS), "all"],
        rows,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nulls", type=int, default=400)
    parser.add_argument("--planets", type=int, default=50, help="at each S/N")
    parser.add_argument("--peers", action="store_true")
    options = parser.parse_args()
    main(options.nulls, options.planets, options.peers)
