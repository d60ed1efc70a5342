"""One explanation of a light curve.

    flux = signals + sinusoids + single events + Gaussian process + white noise

Flares and strong dips fit no template, so each of their bins has a free amplitude. That is the same
as leaving the bin out, and so they are kept as masks.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Self

import numpy as np

from .._inputs.series import MIN_SIZE, Floats, Mask
from .._noise.events import STRONG_SNR, Events, scan
from .._noise.matched_filter import Covariance, Matched
from .._noise.points import runs
from .._noise.sinusoids import Sinusoids
from .._noise.terms import NoiseModel
from .binned import Binned
from .priors import SINUSOID_ODDS
from .signals import Signal

# The templates tried in a run of bins: shares of its length, and places in the room that is left.
RUN_TEMPLATES = np.reshape(
    np.meshgrid([0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9], np.linspace(-0.5, 0.5, 9)), (2, -1)
)

# Gaussian noise makes well under this many flares for each bin.
CHANCE_FLARES = 3e-4


@dataclass(frozen=True, eq=False)
class Fit:
    """Masks and arrays are of the bins."""

    binned: Binned
    noise: NoiseModel
    left_out: Mask  #: by the user
    flares: Mask
    dips: Mask
    local: Floats  #: a factor on each bin's white variance
    sinusoids: Sinusoids = field(default_factory=Sinusoids)
    signals: tuple[Signal, ...] = ()
    suspects: Events | None = None  #: where dips are worth seeking again

    @cached_property
    def without_signals(self) -> Floats:
        return self.binned.bins.value - sum(signal.in_bins for signal in self.signals)

    @cached_property
    def residual(self) -> Floats:
        return self.without_signals - self.sinusoids.in_bins

    @property
    def variance(self) -> Floats:
        """Of the white noise, before the noise model's factor on it."""
        extra = sum(signal.variance for signal in self.signals) / self.noise.white_scale
        return self.binned.bins.variance * self.local + extra

    @property
    def is_plain(self) -> bool:
        """Whether the star has shown nothing but white, Gaussian noise."""
        is_white = self.noise.parameters.size == 1 and not self.sinusoids
        return is_white and len(runs(self.flares)[0]) <= 1 + CHANCE_FLARES * self.flares.size

    @property
    def sinusoid_odds(self) -> float:
        """The log of those for sinusoids, over a transit. They need a star that varies anyway."""
        return 0 if self.is_plain else SINUSOID_ODDS

    @property
    def periodic(self) -> list[Signal]:
        return [signal for signal in self.signals if not signal.is_single]

    @property
    def periods(self) -> list[float]:
        return [signal.primary.period for signal in self.periodic]

    def without(self, signal: Signal) -> Self:
        """With that signal back in the data, and all else as it is."""
        return self.swapping(signal)

    def swapping(self, old: Signal, *new: Signal) -> Self:
        places = (new if each is old else [each] for each in self.signals)
        return replace(self, signals=tuple(chain.from_iterable(places)))

    def plus(self, signal: Signal) -> Self:
        return replace(self, signals=(*self.signals, signal))

    def usable(self, mask: Mask) -> Mask:
        usable = ~(self.left_out | mask)
        return usable if np.count_nonzero(usable) >= MIN_SIZE else ~self.left_out

    def covariance_without(self, mask: Mask) -> Covariance:
        return Covariance(self.binned.bins, self.noise, self.variance, self.usable(mask))

    @cached_property
    def covariance(self) -> Covariance:
        """Of all but the flares."""
        return self.covariance_without(self.flares)

    @cached_property
    def quiet(self) -> Covariance:
        """Of the bins where nothing happens."""
        return (
            self.covariance_without(self.flares | self.dips) if self.dips.any() else self.covariance
        )

    @cached_property
    def data(self) -> Matched:
        """The residual, with its strong dips."""
        return self.covariance.match(self.residual)

    @cached_property
    def strong_dips(self) -> Events:
        """The best template in each run of `dips`."""
        return self.best_events(self.data, self.dips)

    @cached_property
    def clipped(self) -> Matched:
        """With each strong dip shrunk until it is barely strong, so that none hides a period."""
        if not self.dips.any():
            return self.data
        return self.covariance.match(self.clip(self.dips, self.strong_dips.snr))

    @cached_property
    def departure(self) -> Floats:
        """Of the residual from the Gaussian process, which does not see the events."""
        return self.quiet.unexplained(self.residual)

    @cached_property
    def variation(self) -> Floats:
        """The star's own, and the noise. Holes would give its waves aliases, so they are filled."""
        return self.without_signals - self.departure * ~self.quiet.used

    def clip(self, mask: Mask, snr: Floats, limit: float = STRONG_SNR) -> Floats:
        """The residual, with the event in each run of the mask shrunk to this S/N."""
        first, end = runs(mask)
        excess = np.zeros(mask.size)
        excess[mask] = np.repeat(1 - limit / np.maximum(np.abs(snr), limit), end - first)
        return self.residual - excess * self.departure

    def best_events(self, data: Matched, mask: Mask) -> Events:
        """For each run of the mask, the template within it that has the highest S/N."""
        time, width, (first, end) = self.binned.bins.time, self.binned.width, runs(mask)
        if not first.size:
            return Events.joined([])
        start, length = time[first], time[end - 1] - time[first] + width
        share, place = RUN_TEMPLATES[:, :, None]
        duration = np.maximum(share * length, width)
        middle = start + (length - width) / 2 + place * np.maximum(length - duration, width)
        found = scan(data, middle, duration)
        sign = 1 if self.binned.has_flares else np.sign(found.snr.max(0) + found.snr.min(0))
        return found[(sign * found.snr).argmax(axis=0), np.arange(first.size)]

    def finer(self, hidden: Mask, width: float, where: Mask | bool = True) -> Matched:
        """The residual without the `hidden` bins, and with those of `where` split to this width."""
        points, bins, parent = self.binned.points, self.binned.bins, self.binned.bin_of
        if bins is points or width >= self.binned.width:
            return self.covariance_without(hidden).match(self.residual)
        is_own_cut = np.diff(parent, prepend=-1) > 0
        is_first = is_own_cut | (points.cuts(width) & np.broadcast_to(where, bins.size)[parent])
        parent = parent[is_first]
        skips = is_own_cut[is_first] & bins.follows_skip[parent]
        fine = replace(points.merged(is_first)[0], skips=skips)
        used = self.usable(hidden)[parent] & (fine.count > 0)
        covariance = Covariance(
            fine, self.noise, fine.variance * (self.variance / bins.variance)[parent], used
        )
        signals = sum(signal.at(fine) for signal in self.signals)
        return covariance.match(fine.value - self.sinusoids.at(fine.time) - signals)
