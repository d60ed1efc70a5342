"""The periodic variation that a fit puts down to the star."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .._noise.fourier import FINENESS, periodogram, top_of_peak
from .._noise.points import Indices
from .._noise.sinusoids import Sinusoids, are_harmonics
from .._noise.terms import Oscillator
from .fit import Fit

# A series ends where this many harmonics in a row are missing.
MISSING_HARMONICS = 3
# An oscillator of the noise has a period if its quality is above this, and it repeats this often.
LEAST_QUALITY, MIN_CYCLES = 1.5, 2


@dataclass(frozen=True)
class Variation:
    period: float
    amplitude: float  #: half of the range, in the units of the points
    n_harmonics: int  #: 0 if it does not keep its phase


def families(sinusoids: Sinusoids, baseline: float) -> list[tuple[float, Indices]]:
    """Each harmonic series: its fundamental period, and its members from the strongest down."""
    ranked, found = np.argsort(-np.abs(sinusoids.amplitude), kind="stable"), []
    frequency = sinusoids.frequency[ranked]
    periods = np.array([1, 2]) / frequency[:, None]
    orders = np.rint(frequency * periods[..., None])
    orders = np.where(are_harmonics(frequency, periods[..., None], baseline), orders.clip(1), 0)
    is_left = np.ones(ranked.size, bool)
    # Most modes of a pulsator have no harmonic.
    is_alone = (np.count_nonzero(orders[:, 1], axis=1) == 1).tolist()
    for leader in range(ranked.size):
        if is_left[leader] and is_alone[leader]:
            found.append((float(periods[leader, 0]), ranked[leader : leader + 1]))
            is_left[leader] = False
        elif is_left[leader]:
            # Twice the period must show in its first or third harmonic, as others come by chance.
            doubled = orders[leader, 1, is_left]
            is_doubled = int(((doubled == 1) | (doubled == 3)).any())
            order = orders[leader, is_doubled] * is_left
            ascending = np.append(np.sort(order), np.inf)
            members = (order > 0) & (
                order <= ascending[(np.diff(ascending) > MISSING_HARMONICS).argmax()]
            )
            found.append((float(periods[leader, is_doubled]), ranked[members]))
            is_left &= ~members
    return found


def variability(fit: Fit) -> list[Variation]:
    """Strongest first."""
    drifting = [Variation(1 / each.frequency, each.amplitude, 0) for each in oscillations(fit)]
    return sorted(harmonic_series(fit) + drifting, key=lambda each: -each.amplitude)


def harmonic_series(fit: Fit) -> list[Variation]:
    found = []
    for period, members in families(fit.sinusoids, fit.binned.baseline):
        series = Sinusoids(fit.sinusoids.frequency[members], fit.sinusoids.amplitude[members])
        wave = series.at(fit.binned.baseline / 2 + period * np.linspace(0, 1, 200))
        found.append(Variation(period, float(np.ptp(wave)) / 2, members.size))
    return found


class Oscillation(NamedTuple):
    term: int  #: of the noise model
    frequency: float  #: of the highest peak in its band
    amplitude: float  #: of a sinusoid with the power of the whole band
    steady_share: float  #: of that power, which is in the peak


def oscillations(fit: Fit) -> list[Oscillation]:
    """For each oscillator of the noise that rings."""
    ringing = []
    for index, (term, place) in enumerate(fit.noise.slices()):
        if isinstance(term, Oscillator):
            _, angular, quality = np.exp(fit.noise.parameters[place])
            if quality > LEAST_QUALITY and angular * fit.binned.baseline > 2 * np.pi * MIN_CYCLES:
                ringing.append((index, angular / (2 * np.pi), quality))
    if not ringing:
        return []
    bins, found, values = fit.binned.bins, [], fit.residual - fit.departure
    highest = 2 * max(centre for _, centre, _ in ringing)
    frequency, power = periodogram(bins.time, values - values.mean(), bins.cadence, highest=highest)
    resolution = 1 / (frequency[1] * bins.size * bins.cadence)  # In steps of the frequency.
    for index, centre, quality in ringing:
        reach = centre / min(quality, 2 * LEAST_QUALITY) / 2 + FINENESS * frequency[1]
        band = np.flatnonzero((np.abs(frequency - centre) < reach) & (frequency > centre / 2))
        if band.size:
            top = band[power[band].argmax()]
            total = max(power[band].sum() / max(resolution, FINENESS), power[top], 1e-300)
            peak = float(frequency[1] * top_of_peak(power, top))
            found.append(
                Oscillation(index, peak, (2 * total / bins.size) ** 0.5, power[top] / total)
            )
    return found
