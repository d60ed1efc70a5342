"""Judge each dip that is seen once against this star's other dips."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .._inputs.series import Floats, Mask
from .._model.fit import Fit
from .._model.signals import single_transit
from .._noise.events import STRONG_SNR, Events, polished
from .._noise.points import runs
from .._noise.ramps import best_ramp
from .._significance.tail import REAL_SLOPE, Tail

# So many of a star's strong dips are examined, and so many of its ordinary ones are the null.
N_DIPS = 20
# Beyond the ordinary dips, the chance of a squared S/N falls as this power.
TAIL_POWER = 8
# Glitches that pass for transits are too rare to count on one star, but its other events foretell
# them. Each strong dip adds this chance of one above this S/N, and the chance falls as this power.
# A flare adds this share as much. These figures are from 2,400 stars with no known signal.
GLITCH_CHANCE, GLITCH_SNR, GLITCH_POWER, FLARE_WEIGHT = 0.0015, 10, 4, 0.3

# A dip lasts at least this many bins, and at least this share of it is not hidden by a flare.
MIN_BINS, SEEN_SHARE = 2.4, 0.5
# This share of it has data, as has this share of as long a time on each side, or of so many days.
FLANKED_SHARE, SHORTEST_FLANK = 0.3, 0.12
# The scatter around a dip is measured to this many durations on each side.
UNREST_REACH = 5
# Three strong dips within so many days are an unquiet spell, such as TESS's pointing has.
SPELL_DAYS = 1.5


@dataclass(frozen=True)
class SingleDip:
    middle: float
    duration: float
    snr: float
    sign: int
    probability: float


@dataclass(frozen=True)
class DipSurvey:
    """The dips of one sign in a fit's residual. They are surveyed once, and only if needed."""

    fit: Fit
    sign: int

    def singles(self, threshold: float) -> list[SingleDip]:
        """The strong dips that the star would make with less than this probability."""
        if not len(self.strong):
            return []
        found = []
        for middle, duration, snr in self.strong[is_well_seen(self.fit, self.strong)]:
            if self.probability(snr) <= threshold and not self._is_a_glitch(middle, duration):
                probability = self.probability(self.local_snr(middle, duration))
                found.append(SingleDip(middle, duration, snr, self.sign, probability))
        return [dip for dip in found if dip.probability <= threshold]

    def probability(self, snr: float, n_own: int = 1) -> float:
        """That the star makes so strong a dip. `n_own` of the fit's dips are the signal itself."""
        snr = max(snr, 1)
        n_dips, n_flares = (runs(mask)[0].size for mask in (self.fit.dips, self.fit.flares))
        n_events = max(n_dips - n_own, 0) + FLARE_WEIGHT * n_flares
        glitches = GLITCH_CHANCE * n_events * (GLITCH_SNR / snr) ** GLITCH_POWER
        chance = float(self._ordinary.probability(snr))
        return float(chance - (1 - chance) * np.expm1(-glitches))

    @cached_property
    def strong(self) -> Events:
        """Strongest first."""
        dips = self.fit.strong_dips[self.sign * self.fit.strong_dips.snr > 0]
        dips = dips[np.argsort(-np.abs(dips.snr))[:N_DIPS]]
        return polished(self.fit.data.signed(self.sign), dips) if len(dips) else dips

    @cached_property
    def _ordinary(self) -> Tail:
        """From the strongest dips where nothing was set aside."""
        binned, data = self.fit.binned, self.fit.quiet.match(self.fit.residual).signed(self.sign)
        dips = binned.bank.dips(data, 1, MIN_BINS * binned.bins.cadence)
        dips = dips[dips.snr > 0]
        dips = dips[np.sort(np.argsort(-dips.snr)[: 100 * N_DIPS])]  # In order, they are quicker.
        scores = dips[is_well_seen(self.fit, dips)].distinct(N_DIPS + 2).snr[1:] ** 2
        return replace(Tail.of_scores(scores, N_DIPS, 1, REAL_SLOPE), n_peaks=TAIL_POWER)

    def local_snr(self, middle: float, duration: float) -> float:
        """Over the scatter that the same template has nearby, once the dip is taken out."""
        data, time = self.fit.data.signed(self.sign), self.fit.binned.bins.time
        is_near = data.covariance.used & (np.abs(time - middle) < UNREST_REACH * duration)
        around = data.minus(self._model(middle, duration)).single(time[is_near], duration).snr
        scatter = np.abs(around).mean() * np.sqrt(np.pi / 2)
        return float(data.single(middle, duration).snr / max(scatter, 1))

    def _is_a_glitch(self, middle: float, duration: float) -> bool:
        """Whether an outlier or a ramp fits better, or the dip is part of something else."""
        fit, bins, data = self.fit, self.fit.binned.bins, self.fit.data.signed(self.sign)
        dip, distance = self._model(middle, duration), np.abs(bins.time - middle)
        inside = (dip > 0) & data.covariance.used
        flanks = distance < duration / 2 + max(duration, SHORTEST_FLANK)
        outlier = (data.solved[inside] / np.sqrt(data.covariance.diagonal[inside])).max(initial=0)
        rival = max(outlier, best_ramp(data, single_transit(middle, duration, bins)))
        # Flares beside it, or a known transit at the same time, must change far less light.
        beside = np.abs(fit.departure * fit.flares)[flanks & (dip == 0)].sum()
        known = np.abs(bins.value - fit.without_signals)[distance < duration + fit.binned.width]
        # The noise's filter gives a strong dip an echo on each side, which goes when it does.
        others = fit.strong_dips[np.abs(fit.strong_dips.middle - middle) < SPELL_DAYS]
        others_snr = data.minus(dip).single(others.middle, others.duration).snr
        return bool(
            rival > data.single(middle, duration).snr
            or beside > dip.sum() / 2
            or known.max(initial=0) > dip.max() / 2
            or np.count_nonzero(others_snr > STRONG_SNR) > 1
        )

    def _model(self, middle: float, duration: float) -> Floats:
        bins, depth = self.fit.binned.bins, self.fit.data.single(middle, duration).depth
        shape = single_transit(middle, duration, bins).shape(bins.time, bins.exposure)
        return self.sign * depth * shape


def is_well_seen(fit: Fit, dips: Events) -> Mask:
    """Ramps are beside gaps, outliers are short, and a flare may have hidden a dip's middle."""
    bins, flank = fit.binned.bins, np.maximum(dips.duration, SHORTEST_FLANK)
    start, end = dips.middle - dips.duration / 2, dips.middle + dips.duration / 2
    edges = np.array([start - flank, start, end, end + flank])
    observed, seen = (
        np.diff(bins.time[mask].searchsorted(edges), axis=0) + 0.5
        for mask in (~fit.left_out, ~fit.left_out & ~fit.flares)
    )
    # Sectors may differ in cadence.
    step: Floats = np.maximum(np.interp(dips.middle, bins.time, bins.exposure), bins.cadence)
    room = np.diff(edges, axis=0) / step
    is_seen = seen[1] >= np.maximum(SEEN_SHARE * room[1], MIN_BINS)
    return is_seen & (room[1] >= MIN_BINS) & (observed >= FLANKED_SHARE * room).all(axis=0)
