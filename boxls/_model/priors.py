"""The one table of priors by which explanations of a light curve are compared.

A price is minus the log of a prior probability. Each fitted parameter costs the log of the S/N
with which it is measured, and each place that was searched costs the log of the number of places.
"""

from collections.abc import Sequence

import numpy as np

from .._inputs.series import Floats

# A flare, an outlier or a dip that belongs to nothing: a sector has some thousands of places.
EVENT_PRICE = 8
# A second kind of dip among those of one period: the odds against a binary, and one more depth.
SECOND_DIP_PRICE = 7
# Refitting the noise under a peak of noise raises it too, but seldom by this much.
REFIT_PRICE = 6
# The log of the odds that a harmonic series is the star's own, rather than a transit's.
SINUSOID_ODDS = 4

# Orbits are about even in log period, and the chance that one transits falls as P^(-2/3). Given
# two times, the chances of the phase and of the period's fitting them cancel.
PERIOD_EXPONENT = -5 / 3

# Two planets whose periods differ by less than this factor would seldom survive.
CLOSEST_PERIODS, INSTABILITY_PRICE = 1.15, 5

# By how much real transits depart from the template, as shares of the depth, and how often. Spots
# and dilution make the small departures, and dust the large ones.
DEPARTURES = np.array([0.01, 0.03, 0.1, 0.3, 1])
LOG_CHANCE_OF_DEPARTURE = np.log([0.6, 0.3, 0.08, 0.015, 0.005])
# A template may miss this share of a real signal, as the limb and the exposure are not known.
FLAW_SHARE = 0.02


def period_prior(period: Floats, neighbours: Sequence[float]) -> Floats:
    """The log of it, among periods that fit the same transits, beside other planets' periods."""
    is_close = np.abs(np.log(np.divide.outer(period, neighbours))) < np.log(CLOSEST_PERIODS)
    return PERIOD_EXPONENT * np.log(period) - INSTABILITY_PRICE * is_close.any(axis=1)


def eclipse_price(snr: float, n_places: float) -> float:
    """For its time, duration and depth."""
    return float(np.log(max(n_places, 1)) + 3 * np.log(max(snr, 1)))


def sinusoid_price(snr: Floats, n_places: Floats | float) -> Floats:
    """For its amplitude and phase, and for its frequency unless there is only one place for it."""
    return 1 + np.log(np.maximum(n_places, 1)) + (2 + (n_places > 1)) * np.log(np.maximum(snr, 1))
