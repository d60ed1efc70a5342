"""The log evidence of a fit: the likelihood of every bin, less the price of every component."""

import numpy as np

from .._inputs.series import Floats
from .._noise.fitting import PRICE
from .._noise.kernel._kalman import LEAST_SCALE
from .._noise.matched_filter import Covariance
from .._noise.points import runs
from .._noise.sinusoids import are_harmonics
from .fit import Fit
from .priors import EVENT_PRICE, FLAW_SHARE, sinusoid_price
from .variability import families


def lead(fit: Fit, rival: Fit) -> float:
    """In log evidence, of a fit over a rival that lacks its last signal.

    At high S/N, enough sinusoids follow any shape better than a template does. So its flaws are
    forgiven, as long as the harmonics that it leaves are no larger than they.
    """
    transit, waves = fit.signals[-1].primary, fit.sinusoids
    # Those of twice the period count too, as they may be the difference of two eclipses.
    is_left = are_harmonics(waves.frequency, 2 * transit.period, fit.binned.baseline)
    left = np.abs(waves.amplitude[is_left]) / fit.quiet.amplitude_error(waves.frequency[is_left])
    forgiven = max((FLAW_SHARE * transit.snr) ** 2 - (left**2).sum(), 0) / 2
    return log_evidence(fit) - log_evidence(rival) + forgiven


def log_evidence(fit: Fit) -> float:
    """Up to a constant that is the same for all fits of one light curve."""
    # The free amplitudes of an event are drawn from a normal distribution as wide as they are.
    first, end = runs(events := fit.flares | fit.dips)
    total = np.append(0, np.cumsum(np.where(events, fit.departure, 0) ** 2))
    variance = fit.variance
    if first.size:
        width = np.maximum(total[end] - total[first], 0) / (end - first) / fit.noise.white_scale
        variance[events] = np.maximum(variance[events], np.repeat(width, end - first))
    used = ~fit.left_out
    covariance = Covariance(fit.binned.bins, fit.noise, variance, used)
    scale = max(float(np.mean(covariance.whiten(fit.residual)[used] ** 2)), LEAST_SCALE)
    log_determinant = np.log(scale * covariance.forecast_error[used] ** 2).sum()
    prices = EVENT_PRICE * first.size + PRICE * fit.noise.parameters.size
    prices += sum(signal.price for signal in fit.signals) + _sinusoid_prices(fit).sum()
    return float(-log_determinant / 2 - prices)


def _sinusoid_prices(fit: Fit) -> Floats:
    sinusoids, baseline = fit.sinusoids, fit.binned.baseline
    if not sinusoids:
        return np.empty(0)
    snr = np.abs(sinusoids.amplitude) / fit.quiet.amplitude_error(sinusoids.frequency)
    # A harmonic has no frequency of its own to pay for.
    n_places = np.ones(len(sinusoids))
    for _, members in families(sinusoids, baseline):
        n_places[members[0]] = sinusoids.frequency[members[0]] * baseline
    return sinusoid_price(snr, n_places)
