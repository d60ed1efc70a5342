"""Choose among the explanations of a seed by their evidence, and calibrate the one that wins."""

from dataclasses import replace

import numpy as np

from .._model.evidence import lead
from .._model.fit import Fit
from .._model.priors import REFIT_PRICE, SINUSOID_ODDS
from .._model.refitting import absorbing
from .._model.signals import Detection, Signal, window_of
from .._noise.matched_filter import Matched
from .._noise.sinusoids import are_harmonics
from .explanations import as_signal
from .few_transits import few_transits_probability, may_be_transits
from .fold import Fold
from .grid import SearchGrid
from .harmonics import HARMONICS, harmonic_gains, harmonics_lead
from .joint_fit import joined, owner_of, refitted_together
from .own_dips import own_data
from .seeds import Pass, Seed, in_step, surrogates

# A probability this far below the threshold needs no surrogates of its own.
PLAINLY_SIGNIFICANT = 1e-4


def best_explanation(this: Pass, seed: Seed, probability: float, threshold: float) -> Fit | None:
    """The fit that best explains the seed, unless this pass's does. `probability` is the seed's."""
    grid, fit = this.fold.grid, this.fit
    rests_on_dips = seed.has_dips and probability > threshold
    if rests_on_dips and not may_be_transits(this.dips[seed.sign], seed, threshold):
        return None
    if (new := as_signal(grid, fit, seed)) is None:
        return None
    signal = new.signals[-1]
    rival, name, over_harmonics = _best_rival(fit, seed, signal)
    margin = lead(new, rival, window_of(signal.transits, fit.binned.bins))
    if name == "sinusoids" and margin < 0:
        return rival if rival is not fit and probability <= threshold else None

    rest = new.without(signal)
    data = own_data(rest, signal.sign, signal.transits)
    score, vouched = _refitted_score(grid, data, new, seed, margin), seed.score
    # The seed's probability vouches for another period only if that keeps much of its score.
    has_strayed = not in_step(signal.primary, seed.transit, grid.baseline)
    if has_strayed and score + 2 * REFIT_PRICE < seed.score / 2:
        probability, vouched = 1, -np.inf
    floor = few_transits_probability(new, rest, data, rests_on_dips)
    if score > vouched and floor <= threshold:
        null = this.null
        if probability > PLAINLY_SIGNIFICANT * threshold:
            fold = Fold(this.fold.bands, new.covariance)
            null = surrogates(fold, new, new.clipped.white, this.signs, this.rng)
        probability = min(probability, null.judge(score, threshold)[0])
    if (probability := max(probability, floor)) > threshold:
        return None

    rivals = {"sinusoids": over_harmonics} | {name: margin}
    found = replace(signal, detection=Detection(probability, this.sde(max(score, vouched)), rivals))
    new = new.swapping(signal, found)
    if owner := owner_of(rest, found):
        return joined(grid, new, owner, found)
    return refitted_together(grid, new, found) if len(new.periods) > 1 else new


def _best_rival(fit: Fit, seed: Seed, signal: Signal) -> tuple[Fit, str, float]:
    """The best fit without the signal; its name; and the signal's lead over a few harmonics."""
    if seed.is_absorbed:
        return fit, "sinusoids", np.inf
    transit = signal.primary
    data = own_data(fit, seed.sign, signal.transits)
    gains, (depth, error) = harmonic_gains(data, transit), data.depth_of(transit)
    harmonics, kept = harmonics_lead(gains, depth / error, transit, fit.binned.baseline)
    if harmonics > 0 and not fit.binned.is_white:
        rival = absorbing(fit, HARMONICS[kept] / transit.period, gains[kept])
        if rival is not fit:
            return rival, "sinusoids", -harmonics
    if seed.has_dips:
        return fit, "unrelated events", -harmonics
    has_harmonic = are_harmonics(fit.sinusoids.frequency, transit.period, fit.binned.baseline).any()
    return fit, "sinusoids" if has_harmonic else "noise", -harmonics


def _refitted_score(grid: SearchGrid, data: Matched, new: Fit, seed: Seed, margin: float) -> float:
    """At the price of a refit."""
    transit = (signal := new.signals[-1]).primary
    place = transit.period, transit.epoch, transit.duration
    score = float(grid.score(data.evenly_timed(transit), *place, transit.profile))
    # Sinusoids are favoured only if the star varies anyway.
    odds = 0 if new.is_plain else SINUSOID_ODDS
    # A refit counts only as far as the evidence bears it out. But what plainly beats the sinusoids
    # that held it is as significant as they were.
    if seed.is_plain or not seed.is_absorbed or margin < odds:
        bonus = float(grid.bonus(transit.period, transit.duration))
        score = min(score, 2 * (margin + signal.price) + bonus)
    return score - 2 * REFIT_PRICE
