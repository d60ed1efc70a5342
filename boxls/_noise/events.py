"""Find what stands out alone: flares, outliers and strong dips.

Every template is tried at every time. Whitening puts lobes of the other sign beside an event, but
the right template always has the higher S/N. So the strongest are taken first, and left out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._inputs.series import Floats, Mask
from .matched_filter import Covariance, Matched
from .points import Points
from .shapes import DECAY, DECAY_TIMES, TRANSIT

# Between these the templates lose at most a few per cent of the S/N.
DURATION_RATIO, STARTS_PER_DURATION = 1.6, 4
# Decay times of flares, in cells.
FLARE_DECAYS = (0.3, 1.2, 4.0)

# Gaussian noise has such an event in about one sector of 5, and of 30.
FLARE_SNR, STRONG_SNR = 4.0, 4.5

# A flare's tail is left out until it is this share of the white noise.
FADED = 0.5
# A dip is left out to this share of its duration on each side of its middle.
DIP_REACH = 0.65

# An event waits for the next round if it could be a lobe: within this many of their lengths of a
# stronger one of the other sign, or anywhere below this share of the strongest.
LOBE_REACH, RINGING = 2.0, 0.1
MAX_ROUNDS = 6
# Beyond this share of the data, they are not events but the way that the star varies.
MAX_SHARE = 0.4


@dataclass(frozen=True)
class Events:
    middle: Floats
    duration: Floats
    snr: Floats
    depth: Floats

    @classmethod
    def joined(cls, parts: list[Self]) -> Self:
        columns = zip(*(vars(part).values() for part in parts), strict=True)
        return cls(*(map(np.concatenate, columns) if parts else np.empty((4, 0))))

    def __getitem__(self, index: Any) -> Self:
        return type(self)(*(column[index] for column in vars(self).values()))

    def __len__(self) -> int:
        return self.middle.size

    def distinct(self, limit: int) -> Self:
        """The strongest, in order, without those that overlap a stronger one."""
        left, chosen = np.argsort(-self.snr, kind="stable"), []
        while left.size and len(chosen) < limit:
            chosen.append(top := left[0])
            reach = (self.duration[left] + self.duration[top]) * DIP_REACH
            left = left[np.abs(self.middle[left] - self.middle[top]) > reach]
        return self[np.array(chosen, np.intp)]


def durations_between(shortest: float, longest: float) -> Floats:
    count = np.ceil(np.log(max(longest / shortest, 1)) / np.log(DURATION_RATIO))
    return np.geomspace(shortest, max(longest, shortest), int(count) + 1)


def dip_trials(points: Points, durations: Floats) -> tuple[Floats, Floats]:
    """Middles and durations that cover the data, and skip the gaps."""
    middles = []
    for step in durations / STARTS_PER_DURATION:
        if step < points.cadence:
            between = (points.time[1:] + points.time[:-1])[np.diff(points.time) < 3 * step] / 2
            middles.append(
                np.sort(np.append(points.time, between))
                if step < points.cadence / 1.5
                else points.time
            )
        else:
            slots = np.rint(points.time / step)
            middles.append(slots[np.diff(slots, prepend=-1) > 0] * step)
    return np.concatenate(middles), np.repeat(durations, [each.size for each in middles])


def scan(data: Matched, middle: Floats, duration: Floats, shape: Floats = TRANSIT) -> Events:
    sums = data.events(middle, duration, shape)
    return Events(middle, duration, sums.snr, sums.depth)


def set_aside(
    covariance_without: Callable[[Mask], Covariance],
    values: Floats,
    trials: tuple[Floats, Floats],
    cell: float,
    has_flares: bool,
) -> tuple[Mask, Mask]:
    """The points in flares, and those in strong dips. Without flares, dips have either sign."""
    flares, dips = np.zeros((2, values.size), bool)
    for _ in range(MAX_ROUNDS):
        covariance = covariance_without(flares | dips)
        points, data = covariance.points, covariance.match(values)
        found = scan(data, *trials)
        dim = found[found.snr > STRONG_SNR]
        bright = _flares(-data, cell) if has_flares else dim[:0]
        bumps = found[found.snr < -STRONG_SNR]
        bumps = Events(bumps.middle, bumps.duration, -bumps.snr, -bumps.depth)
        spans = [_dip_spans(dim), _dip_spans(bumps), _flare_spans(bright, covariance, cell)]
        start, end = np.concatenate(spans, axis=1)
        snr = np.concatenate([dim.snr, bumps.snr, bright.snr])
        is_dim = np.arange(snr.size) < len(dim)
        taken, is_last = _strongest_first(start, end, snr, is_dim)
        is_dip = is_dim[taken] | (not has_flares)
        more_flares = flares | points.within(start[taken][~is_dip], end[taken][~is_dip])
        more_dips = dips | points.within(start[taken][is_dip], end[taken][is_dip])
        if (more_flares | more_dips).mean() > MAX_SHARE:
            break
        flares, dips = more_flares, more_dips & ~more_flares
        if is_last:
            break
    return flares, dips


def _flares(data: Matched, cell: float) -> Events:
    time, parts = data.covariance.points.time, []
    for length in cell * DECAY_TIMES * np.array(FLARE_DECAYS):
        found = scan(data, time + (length - cell) / 2, np.full(time.size, length), DECAY)
        parts.append(found[found.snr > FLARE_SNR])
    return Events.joined(parts)


def _dip_spans(dips: Events) -> Floats:
    return dips.middle + DIP_REACH * np.outer([-1, 1], dips.duration)


def _flare_spans(flares: Events, covariance: Covariance, cell: float) -> Floats:
    noise = np.sqrt(np.median(covariance.variance[covariance.used])) if len(flares) else 1
    start = flares.middle - flares.duration / 2
    decays = np.log(np.maximum(flares.depth / (FADED * noise), np.e))
    return np.array([start, start + np.maximum(decays * flares.duration / DECAY_TIMES, cell)])


def _strongest_first(
    start: Floats, end: Floats, snr: Floats, is_dim: Mask
) -> tuple[list[int], bool]:
    """The events that cannot be lobes of others, and whether nothing more can be hidden."""
    left, taken = np.argsort(-snr, kind="stable"), []
    left = left[snr[left] >= RINGING * snr.max(initial=0)]
    while left.size:
        taken.append(top := left[0])
        gap = np.maximum(start[left] - end[top], start[top] - end[left])
        reach = LOBE_REACH * (end[left] - start[left] + end[top] - start[top])
        left = left[gap > np.where(is_dim[left] == is_dim[top], 0, reach)]
    # What is barely an event has no lobe or remnant that would be another.
    return taken, snr.max(initial=0) < 1.3 * STRONG_SNR
