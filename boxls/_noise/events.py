"""Single events, and the scan of templates that finds them."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from .._inputs.series import Floats
from .matched_filter import Matched
from .shapes import TRANSIT

# Between these the templates lose at most a few per cent of the S/N.
DURATION_RATIO, STARTS_PER_DURATION = 1.6, 3.5
# Gaussian noise has such an event in about one sector of 5, and of 30.
FLARE_SNR, STRONG_SNR = 4.0, 4.5

# A dip is left out to this share of its duration on each side of its middle.
DIP_REACH = 0.65

# Steps of an event's own fit, in durations and in half the log of the duration.
POLISHING = (0.12, 0.05, 0.02)


class Spans:
    """A union of spans of time, as the ascending starts and ends of its parts."""

    def __init__(self) -> None:
        self._edges: list[float] = []

    def meets(self, start: float, end: float) -> bool:
        first = bisect_left(self._edges, start)
        return first % 2 == 1 or first != bisect_right(self._edges, end)

    def add(self, start: float, end: float) -> None:
        first, last = bisect_left(self._edges, start), bisect_right(self._edges, end)
        self._edges[first:last] = [start, end][first % 2 : 2 - last % 2]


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
        return type(self)(
            self.middle[index], self.duration[index], self.snr[index], self.depth[index]
        )

    def __len__(self) -> int:
        return self.middle.size

    def __iter__(self) -> Iterator[tuple[float, float, float]]:
        """The middle, duration and S/N of each."""
        return zip(self.middle.tolist(), self.duration.tolist(), self.snr.tolist(), strict=True)

    @property
    def error(self) -> Floats:
        """Of the depth."""
        return np.divide(self.depth, self.snr, out=np.full(len(self), np.inf), where=self.snr != 0)

    def distinct(self, limit: int) -> Self:
        """The strongest, in order, without those that overlap a stronger one."""
        order, reach = np.argsort(-self.snr, kind="stable"), DIP_REACH * self.duration
        spans = (self.middle - reach)[order].tolist(), (self.middle + reach)[order].tolist()
        chosen: list[int] = []
        taken = Spans()
        for index, start, end in zip(order.tolist(), *spans, strict=True):
            if len(chosen) == limit:
                break
            if not taken.meets(start, end):
                taken.add(start, end)
                chosen.append(index)
        return self[np.array(chosen, np.intp)]


def durations_between(shortest: float, longest: float) -> Floats:
    count = np.ceil(np.log(max(longest / shortest, 1)) / np.log(DURATION_RATIO))
    return np.geomspace(shortest, max(longest, shortest), int(count) + 1)


def scan(data: Matched, middle: Floats, duration: Floats, shape: Floats = TRANSIT) -> Events:
    sums = data.single(middle, duration, shape)
    return Events(middle, duration, sums.snr, sums.depth)


def polished(data: Matched, events: Events) -> Events:
    moves = np.mgrid[-1:2, -1:2].reshape(2, -1, 1)
    for step in POLISHING:
        middle = events.middle + step * moves[0] * events.duration
        events = best_rows(scan(data, middle, events.duration * np.exp(2 * step * moves[1])))
    return events


def best_rows(tried: Events) -> Events:
    return tried[tried.snr.argmax(axis=0), np.arange(tried.snr.shape[1])]
