"""Explain a seed as a planet or a binary, with the rest of the model refitted under it."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._inputs.series import Floats
from .._model.evidence import lead
from .._model.fit import Fit
from .._model.refitting import refitted, with_noise, with_sinusoids
from .._model.signals import Detection, Signal
from .._noise.shapes import Transit
from .._noise.sinusoids import LEAST_GAIN
from .grid import SearchGrid
from .orbits import best_orbit, fitted_signal, fitted_together
from .own_dips import own_data, unrelated_dips
from .replacing import replacing
from .seeds import Seed

# A signal and the rest of the model are fitted in turn, at most so many times, until that changes
# its S/N by less than the first share and its depth by less than the second, or than its error.
MAX_ROUNDS, SETTLED_SNR, SETTLED_DEPTH = 4, 0.2, 0.02
# A transit that loses to sinusoids by this much log evidence for each is not worth a refit.
LARGEST_LOSS = 15


def as_signal(grid: SearchGrid, fit: Fit, seed: Seed) -> Fit | None:
    """The fit with the seed as its last signal, in place of all that it would explain."""
    (starts, dropped), sign = replacing(fit, seed), seed.sign
    tried = [(rest, x) for rest in starts if (x := best_orbit(grid, rest, sign, seed.transit))]
    if not tried:
        return None
    rest, orbit = min(tried, key=partial(_misfit, sign)) if len(tried) > 1 else tried[0]
    if seed.is_plain:
        # By least squares once more, as a Gaussian process would take up the error of a rough fit.
        bare = Signal.of(orbit, sign, Detection()).bare(rest.binned.bins)
        rest = with_noise(rest.plus(bare)).without(bare)
        orbit = best_orbit(grid, rest, sign, orbit[0]) or orbit
    new = _with_orbit(rest, orbit, sign, dropped)
    is_in_doubt = seed.is_absorbed and not seed.is_plain
    if is_in_doubt and lead(new, fit) < -LARGEST_LOSS * dropped.size:
        return None
    return _fitted_in_turn(new, len(new.sinusoids) > len(rest.sinusoids) + 1)


def _misfit(sign: int, start: tuple[Fit, list[Transit]]) -> float:
    rest, orbit = start
    left = rest.data.signed(sign).minus_transits(orbit)
    return float((left.white**2).sum() + LEAST_GAIN * len(rest.sinusoids))


def _with_orbit(rest: Fit, orbit: list[Transit], sign: int, dropped: Floats) -> Fit:
    """The sinusoids that were dropped come back if they are still needed."""
    signal = fitted_signal(rest, orbit, sign, Detection())
    dips = unrelated_dips(rest, sign, orbit)
    return with_sinusoids(replace(rest.plus(signal), dips=dips), dropped)


def _fitted_in_turn(new: Fit, is_rough: bool) -> Fit | None:
    """`is_rough` if the orbit was fitted without sinusoids that have come back since."""
    for is_first in (round_ == 0 for round_ in range(MAX_ROUNDS - 1)):
        new = refitted(new)
        signal = new.signals[-1]
        rest, (old, *others) = new.without(signal), signal.transits
        data = own_data(rest, signal.sign, signal.transits)
        depth, error = data.minus_transits(others).depth_of(old)
        gain = old.depth_error / error - 1
        has_moved = abs(depth - old.depth) > max(SETTLED_DEPTH * old.depth, error)
        if not (has_moved or abs(gain) > SETTLED_SNR or (is_first and is_rough)):
            return new
        if not (orbit := fitted_together(data, signal.transits)):
            return None
        new = _with_orbit(rest, orbit, signal.sign, np.empty(0))
    return refitted(new)
