"""The warnings with which a search ends."""

from .._noise.points import spread
from .._noise.star import Star
from .._runtime.warning import warn
from .._significance.tail import Tail
from .._vetting.thresholds import periodic_noise
from .fold import Fold
from .signals import Signal
from .space import Space

# Lone events that scatter this many times more than the model says show that it is wrong.
# So many of each duration are tried.
MISFIT, MISFIT_SAMPLE = 2, 100
# A train of brightenings is mentioned if it is this improbable.
BRIGHTENING_PROBABILITY = 1e-6


def of_periodic_noise(dismissed: list[Signal]) -> None:
    for signal in dismissed:
        if source := periodic_noise(signal.numbers):
            warn(
                f"shallow dips every {signal.transit.period:.5g} d keep step with {source}, so "
                "they were taken for noise"
            )


def of_brightening(space: Space, star: Star, tail: Tail) -> None:
    covariance = star.with_flares.covariance
    data = -covariance.match(star.tame(star.flares, star.strong_flares.snr))
    fold = Fold(space, covariance)
    score = fold.peaks(data, fold.spectrum(data, space.coarse)).score.max(initial=0)
    if tail.probability(score**0.5) < BRIGHTENING_PROBABILITY:
        warn(
            "a brightening fits far better than a dimming. If y is in magnitudes, pass "
            "magnitudes=True; if not, the star may flare or have bright outliers"
        )


def of_misfit(star: Star) -> None:
    setting = star.setting
    # Where nothing was learnt, the variation has been set aside as events.
    covariance = star.covariance_without(star.taken) if setting.is_white else star.quiet
    time = setting.cells.time[covariance.used]
    if time.size < MISFIT_SAMPLE:
        return
    middles = time[:: time.size // MISFIT_SAMPLE]
    durations = setting.durations[: max(setting.durations.size - 2, 1), None]
    excess = max(map(spread, covariance.match(star.values).events(middles, durations).snr))
    if excess > MISFIT:
        advice = "leave noise at 'auto'" if setting.is_white else "weak transits may be missed"
        warn(
            "variability dominates: over the length of a transit, the light curve scatters "
            f"{excess:.0f} times as much as the noise model allows; {advice}"
        )
