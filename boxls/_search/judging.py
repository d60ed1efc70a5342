"""Choose among the explanations of a seed by their evidence, and calibrate the one that wins."""

from dataclasses import replace

import numpy as np

from .._model.evidence import lead
from .._model.fit import Fit
from .._model.priors import REFIT_PRICE
from .._model.refitting import absorbing
from .._model.signals import Detection, Signal
from .._noise.matched_filter import Matched
from .._noise.sinusoids import are_harmonics
from .explanations import as_signal
from .few_transits import few_transits_probability
from .grid import SearchGrid
from .harmonics import HARMONICS, harmonic_gains, harmonics_lead
from .joint_fit import among_the_others
from .own_dips import own_data
from .passes import Pass
from .seeds import Seed, in_step


def best_explanation(this: Pass, seed: Seed) -> Fit | None:
    """The fit that best explains the seed, unless this pass's does."""
    grid, fit, probability, threshold = this.plan.grid, this.fit, seed.probability, this.threshold
    rests_on_dips = seed.has_dips and probability > threshold
    if (new := as_signal(grid, fit, seed)) is None:
        return None
    signal = new.signals[-1]
    rival, name, over_harmonics = _best_rival(fit, seed, signal)
    margin = lead(new, rival)
    if name == "sinusoids" and margin < 0:
        return rival if rival is not fit and probability <= threshold else None

    rest = new.without(signal)
    data = own_data(rest, signal.sign, signal.transits)
    score, vouched = _refitted_score(grid, data, new, seed, margin), seed.score
    # The seed's probability vouches for another period only if that keeps much of its score.
    has_strayed = not in_step(signal.primary, seed.transit, grid.baseline)
    if has_strayed and score + 2 * REFIT_PRICE < seed.score / 2:
        probability, vouched = 1, -np.inf
    floor = few_transits_probability(new, data, rests_on_dips)
    if score > vouched and floor <= threshold:
        probability = min(probability, this.probability(score))
    if (probability := max(probability, floor)) > threshold:
        return None

    rivals = {"sinusoids": over_harmonics} | {name: margin}
    found = replace(signal, detection=Detection(probability, this.sde(max(score, vouched)), rivals))
    return among_the_others(grid, new.swapping(signal, found))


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
    # A refit counts only as far as the evidence bears it out. But what plainly beats the sinusoids
    # that held it is as significant as they were.
    if seed.is_plain or not seed.is_absorbed or margin < new.sinusoid_odds:
        bonus = float(grid.bonus(transit.period, transit.duration))
        score = min(score, 2 * (margin + signal.price) + bonus)
    return score - 2 * REFIT_PRICE
