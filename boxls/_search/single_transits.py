"""Transits that are seen once: as components of a fit, and the periods that they allow."""

from collections.abc import Iterable

import numpy as np

from .._model.fit import Fit
from .._model.refitting import with_events
from .._model.signals import Detection, Signal, single_transit
from .._model.transit_fit import best_transit
from .._noise.matched_filter import Matched
from .._noise.shapes import Transit
from .dip_survey import DipSurvey, SingleDip
from .own_dips import own_data

# A period is ruled out when its other transits would have cost this much chi-square.
RULED_OUT = 9


def single_transits(surveys: Iterable[DipSurvey], threshold: float) -> list[SingleDip]:
    """Of either sign, strongest first."""
    found = [dip for survey in surveys for dip in survey.singles(threshold)]
    return sorted(found, key=lambda dip: -dip.snr)


def with_singles(fit: Fit, dips: list[SingleDip]) -> Fit:
    """With each of these as a signal."""
    for dip in dips:
        start = single_transit(dip.middle, dip.duration, fit.binned.bins)
        data = own_data(fit, dip.sign, [start])
        if (transit := best_transit(data, start)).depth > 0:
            fit = fit.plus(Signal.fitted(data, [transit], dip.sign, Detection(dip.probability)))
    return with_events(fit) if dips else fit


def minimum_period(data: Matched, transit: Transit) -> float:
    """The shortest period at which every other transit could have gone unseen."""
    time = data.covariance.points.time
    step = transit.duration / 4
    sides = transit.epoch - time[0], time[-1] - transit.epoch
    reach = max(sides) + transit.duration
    count = int(reach / step) + 2
    offset = step * np.arange(-count, count + 1)
    sums = data.single(transit.epoch + offset, transit.duration, transit.profile)
    cost = transit.depth * (transit.depth * sums.b - 2 * sums.a)
    # Two to a duration at the furthest transit.
    shortest = 2 * transit.duration
    period = np.exp(np.arange(np.log(shortest), np.log(max(reach, 2 * shortest)), 2 * step / reach))
    total, k = np.zeros(period.size), 1
    while period.size and k * period[0] < reach:
        for side in (-1, 1):
            total += np.interp(side * k * period, offset, cost, 0, 0)
        period, total, k = period[total < 4 * RULED_OUT], total[total < 4 * RULED_OUT], k + 1
    return float(period[total < RULED_OUT].min(initial=reach))
