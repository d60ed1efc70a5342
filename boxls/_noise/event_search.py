"""Find what stands out alone: flares, outliers and strong dips.

Every template is tried at every time. Whitening puts lobes of the other sign beside an event, but
the right template always has the higher S/N. So the strongest are taken first, and left out.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._inputs.series import Floats, Mask
from .events import (
    DIP_REACH,
    FLARE_SNR,
    STARTS_PER_DURATION,
    STRONG_SNR,
    Events,
    Spans,
    best_rows,
    scan,
)
from .matched_filter import Covariance, Matched
from .points import Points, median

# Decay times of flares, in bins.
FLARE_DECAYS = np.array([0.3, 1.2, 4.0])

# A flare's tail is left out until it is this share of the white noise.
FADED = 0.5

# An event waits for the next round if it could be a lobe: within this many of their lengths of a
# stronger one of the other sign, or anywhere below this share of the strongest.
LOBE_REACH, RINGING = 2.0, 0.25
MAX_ROUNDS = 8
# So many dips of this S/N are tried at so many lengths from each edge. Weaker ones get only the
# first round, as hiding other events seldom makes them strong.
N_EDGES, EDGE_SNR, EDGE_LENGTHS = 8, 3.7, 32
# A transit's edges are at this share of its duration from the middle.
EDGE_SHARE = 0.46
# Later scans look only where one of everything saw this much, until the errors of this share of
# those dips have fallen by this factor.
SUSPECT_SNR, STALE_SHARE, STALE_GAIN = 2.5, 0.25, 1.25
# They stay suspects unless they fall below this.
CLEARED_SNR = 1.8
# Beyond this share of the data, they are not events but the way that the star varies.
MAX_SHARE = 0.4


@dataclass(frozen=True)
class TemplateBank:
    """Every place and length at which dips and flares are sought."""

    points: Points
    durations: Floats  #: of dips
    bin_width: float
    has_flares: bool  #: if not, dips have either sign

    @cached_property
    def edge_lengths(self) -> Floats:
        """Those that are tried from one edge of a dip."""
        longest = max(self.durations[-1] / self.bin_width, 2)
        return np.unique(np.rint(2 * np.geomspace(2, longest, EDGE_LENGTHS))) * self.bin_width / 2

    def dips(self, data: Matched, least_snr: float, shortest: float = 0) -> Events:
        durations = [each for each in self.durations.tolist() if each >= shortest]
        places = [(each, self._step(each / STARTS_PER_DURATION)) for each in durations]
        return Events(*data.slide(places, least_snr))

    def _step(self, wanted: float) -> float:
        """Below the cadence, templates are put on the points, and then also between them."""
        cadence = self.points.cadence
        return wanted if wanted >= cadence else 0 if wanted >= cadence / 1.5 else -wanted


def find_events(
    covariance_without: Callable[[Mask], Covariance],
    values: Floats,
    bank: TemplateBank,
    suspects: Events | None,
) -> tuple[Mask, Mask, Events]:
    """The points in flares, those in strong dips, and the dips that are worth another look."""
    flares, dips = np.zeros((2, values.size), bool)
    data = covariance_without(flares).match(values)
    suspects, found = _first_scan(data, bank, suspects)
    for round_ in range(MAX_ROUNDS):
        if round_:
            data = covariance_without(flares | dips).match(values)
            found = found[np.abs(found.snr) > EDGE_SNR]
            found = scan(data, found.middle, found.duration)
        start, end, snr = _strong_events(data, found, bank)
        if not snr.size:
            break
        taken, is_last = _strongest_first(start, end, np.abs(snr), snr > 0)
        start, end, is_dip = start[taken], end[taken], (snr[taken] > 0) | (not bank.has_flares)
        more_flares = flares | bank.points.within(start[~is_dip], end[~is_dip])
        more_dips = dips | bank.points.within(start[is_dip], end[is_dip])
        if np.count_nonzero(more_flares | more_dips) > MAX_SHARE * values.size:
            break
        flares, dips = more_flares, more_dips & ~more_flares
        if is_last:
            break
    return flares, dips, suspects


def _first_scan(data: Matched, bank: TemplateBank, old: Events | None) -> tuple[Events, Events]:
    """The suspects, as they were when chosen and as they are now."""
    if old is not None:
        now = scan(data, old.middle, old.duration)
        # If the noise has fallen since, others may stand out.
        if np.count_nonzero(old.error > STALE_GAIN * now.error) < STALE_SHARE * len(old):
            is_kept = np.abs(now.snr) > CLEARED_SNR
            return old[is_kept], now[is_kept]
    found = bank.dips(data, SUSPECT_SNR)
    return found, found


def _strong_events(data: Matched, dips: Events, bank: TemplateBank) -> Floats:
    """Rows of the start and end of what each would hide, and of its S/N: negative if bright."""
    if len(edges := dips[dips.snr > EDGE_SNR].distinct(N_EDGES)):
        dips = Events.joined([dips, _from_one_edge(data, edges, bank.edge_lengths)])
    dips = dips[np.abs(dips.snr) > STRONG_SNR]
    reach = DIP_REACH * dips.duration
    events = np.array([dips.middle - reach, dips.middle + reach, dips.snr])
    if not bank.has_flares:
        return events
    start, decay_time, snr, height = (-data).decays(bank.bin_width * FLARE_DECAYS, FLARE_SNR)
    noise = np.sqrt(median(data.covariance.variance)) if snr.size else 1
    end = start + decay_time * np.log(np.maximum(height / (FADED * noise), np.e))
    margin = bank.bin_width / 2
    return np.hstack([events, [start - margin, np.maximum(end, start + margin), -snr]])


def _from_one_edge(data: Matched, events: Events, lengths: Floats) -> Events:
    """The best dip that shares an edge with each.

    On a star that varies fast only the edges of a transit show, and a template must match both.
    """
    shift = EDGE_SHARE * (lengths[:, None] - events.duration)
    middle = events.middle + np.concatenate([shift, -shift])
    duration = np.concatenate([lengths, lengths])[:, None].repeat(len(events), axis=1)
    return best_rows(scan(data, middle, duration))


def _strongest_first(
    start: Floats, end: Floats, snr: Floats, is_dim: Mask
) -> tuple[list[int], bool]:
    """The events that cannot be lobes of others, and whether nothing more can be hidden."""
    order, reach = np.argsort(-snr, kind="stable"), LOBE_REACH * (end - start)
    order = order[snr[order] >= RINGING * snr.max(initial=0)]
    taken, spans, lobes = [], (Spans(), Spans()), (Spans(), Spans())  # For each sign.
    columns = (column[order].tolist() for column in (start, end, reach, is_dim))
    for index, first, last, far, sign in zip(order.tolist(), *columns, strict=True):
        if not (spans[sign].meets(first, last) or lobes[not sign].meets(first - far, last + far)):
            taken.append(index)
            spans[sign].add(first, last)
            lobes[sign].add(first - far, last + far)
    # What is barely an event has no lobe or remnant that would be another.
    return taken, snr.max(initial=0) < 1.3 * STRONG_SNR
