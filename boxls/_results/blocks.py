"""Each signal's part of the page, as plain values."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._inputs.series import Floats
from .._model.timing import TIMED_SNR
from .._noise.points import window_means
from .._plots.views import Block, Fold, Periodic, RawTransit, RawTransits, Timing, WholeOrbit
from .._search.characterise import Measurement
from . import page_text, wording
from .folds import HOURS, fold_view, plain, signal_axis
from .observed import Observed
from .source import source_view

SHOWN_TRANSITS = 6
# The whole orbit is cut into bins of half a duration, but no fewer or more than these.
ORBIT_BINS = 60, 400


def candidate_block(
    observed: Observed,
    signal: Measurement,
    is_significant: bool,
    known_as: Sequence[tuple[str, str]] = (),
) -> Block:
    transit, (verdict, checks) = observed.transit(signal), signal.judgement
    # Unless a second dip stands out, the place to look is where a circular orbit has it.
    is_seen = checks["secondary"].flagged
    phase = signal.metrics["secondary_phase"] if is_seen else 0.5
    share = signal.metrics["secondary_share"] if is_seen else 0
    second = replace(
        transit,
        epoch=transit.epoch + phase * transit.period,
        depth=share * transit.depth,
        o_minus_c=None,
    )
    fold, secondary = fold_view(observed, signal), fold_view(observed, signal, second)
    finding = (
        "second dip" if is_seen else "no second dip" if secondary.has_data() else "not observed"
    )
    leads = sorted(signal.rivals.items(), key=lambda rival: rival[1])
    has_centroids = observed.findings.plan.periodogram.curve.centroids is not None
    return Block(
        verdict if is_significant else "NOT SIGNIFICANT",
        [*page_text.candidate_rows(observed, signal), *known_as],
        [check.message for check in checks.values() if check.flagged] or ["no check is flagged"],
        page_text.treatment(observed, signal, fold.flagged.shape[1]),
        fold,
        _raw_transits(observed, signal, fold),
        secondary,
        f"{finding}: phase {phase:.2f}",
        Periodic(
            _whole_orbit(observed, signal),
            _timing(signal),
            {name: lead for name, lead in leads if np.isfinite(lead)},
            source_view(observed, signal)
            or ("not measured" if has_centroids else "the data have no\ncentroids or pixels"),
        ),
    )


def single_block(
    observed: Observed, single: Measurement, known_as: Sequence[tuple[str, str]] = ()
) -> Block:
    fold, rows = fold_view(observed, single), page_text.single_rows(observed, single)
    notes = page_text.treatment(observed, single, fold.flagged.shape[1])
    raw = replace(_raw_transits(observed, single, fold), title="its raw flux")
    return Block("single event", [*rows, *known_as], [], notes, fold, raw)


def _raw_transits(observed: Observed, signal: Measurement, fold: Fold) -> RawTransits:
    """Well covered ones from first to last, chosen with no regard to how deep they look."""
    cycle, count = np.unique(fold.cycle[np.abs(fold.hours) < fold.duration / 2], return_counts=True)
    best = np.sort(count)[-SHOWN_TRANSITS:]
    covered = cycle[count >= min(best[-1] / 2, best[0])] if best.size else cycle
    picks = np.linspace(0, covered.size - 1, min(covered.size, SHOWN_TRANSITS)).round().astype(int)
    transit, time, units = observed.transit(signal), observed.time, observed.units
    gain = np.broadcast_to(observed.findings.plan.levelled.gain, time.shape)
    others, alone = observed.others(signal), observed.trend_without(signal)
    grid, width = fold.model_hours, fold.bin_width
    dip = transit.depth * transit.shape(transit.middle(np.zeros(1)) + grid / HOURS)

    def view(middle: float) -> RawTransit:
        near = slice(*np.searchsorted(time, middle + 1.001 * grid[[0, -1]] / HOURS))
        hours, trend = HOURS * (time[near] - middle), observed.trend[near]

        is_covered = np.abs(grid - grid.clip(hours[0], hours[-1])) < fold.duration / 2

        def shifted(dimness: Floats) -> Floats:
            return plain(units.signals_out(dimness - trend.mean() + observed.level))

        def smooth(values: Floats) -> Floats:
            return np.where(is_covered, np.interp(grid, hours, values), np.nan)

        values, weight = shifted(observed.dimness[near]), observed.error[near] ** -2
        return RawTransit(
            f"{wording.time_axis(middle, units)[0]:.2f}",
            np.array([hours, values]),
            np.array([window_means(hours, each, weight, width)[0] for each in (hours, values)]),
            shifted(smooth(trend)),
            None if alone is None else shifted(smooth(alone[near])),
            shifted(smooth(trend) + smooth(gain[near]) * (dip + smooth(others[near]))),
        )

    some = f"{picks.size} of {cycle.size}" if picks.size < cycle.size else "the"
    title = f"{some} individual transits: raw, each moved to one level"
    return RawTransits(title, grid, list(map(view, transit.middle(covered[picks]))), fold.axis)


def _whole_orbit(observed: Observed, signal: Measurement) -> WholeOrbit:
    """A sinusoid or a binary's tides show here, though the trend hides them from the folds."""
    transit, used = observed.transit(signal), observed.points_for(signal)
    dimming = observed.scale * observed.findings.plan.binned.points.value - observed.others(signal)
    phase = (transit.offset(observed.time[used]) / transit.period + 0.25) % 1
    count = int(np.clip(2 * transit.period / (transit.duration or transit.period), *ORBIT_BINS))
    place, weight = (phase * count).astype(int), observed.error[used] ** -2
    sums = np.array([np.bincount(place, weight * each) for each in (1, phase, dimming[used])])
    phase, dimming = sums[1:, sums[0] > 0] / sums[0, sums[0] > 0]
    values = plain(observed.units.signals_out(observed.level + dimming))
    return WholeOrbit(phase - 0.25, values, signal_axis(observed.units))


def _timing(signal: Measurement) -> Timing:
    each, transit = signal.transits, signal.transit
    is_timed = transit.depth > TIMED_SNR * each.depth_error
    minutes = 60 * HOURS * (each.time - transit.epoch - transit.period * each.cycle)
    return Timing(each.cycle[is_timed], minutes[is_timed], 60 * HOURS * each.time_error[is_timed])
