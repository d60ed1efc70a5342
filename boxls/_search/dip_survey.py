"""Judge each dip that is seen once against this star's other dips."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from .._inputs.series import Floats
from .._model.fit import CHANCE_FLARES, Fit
from .._noise.events import STRONG_SNR, Events, polished
from .._noise.points import runs
from .._significance.tail import REAL_SLOPE, Tail
from .dip_shape import MIN_BINS, Dip, is_resolved, is_well_seen

# The tail is fitted to this many of the star's other dips, and its Gaussian slope counts for this
# many more. Real dips have heavier tails than periodic signals do, so that is few.
N_DIPS, TRUST = 20, 10
# Beyond them it falls as a power with this exponent.
TAIL_POWER = 12
# No dip that is short of strong has a probability under this.
STRONG_ONLY = 0.02
# So many strong dips of a star are examined.
MAX_EVENTS = 30

# Glitches that pass for transits are too rare to be seen on one star, and ordinary dips do not
# foretell them, but flares and other upsets do. These figures are from 21 real stars. Of glitches
# above this S/N, there are this many times the root of the product of upsets and days observed.
GLITCH_SNR, GLITCH_RATE = 7, 4.5e-4
# Their number falls as this power of the S/N.
GLITCH_POWER = 7
# And for each dip that is plainly no transit there are this many as strong whose shape does not
# give them away. Their number falls as this power.
DISGUISED_SHARE, DISGUISED_POWER = 0.005, 3

# A star that has one glitch may well have another, but it is alike with about this chance.
ALIKE_CHANCE = 0.25


@dataclass(frozen=True)
class SingleDip:
    middle: float
    duration: float
    snr: float
    sign: int
    probability: float


@dataclass(frozen=True)
class _Null:
    """What makes single dips on this star, other than planets."""

    ordinary: Tail
    upsets: float
    days: float
    misshapen: Floats  #: the S/N of each such dip

    def probability(self, snr: float, n_own: int = 1) -> float:
        """Of a dip that is as strong. So many of the upsets are the signal itself."""
        snr, upsets = max(snr, 1), max(self.upsets - n_own, 0)
        glitches = GLITCH_RATE * (upsets * self.days) ** 0.5 * (GLITCH_SNR / snr) ** GLITCH_POWER
        glitches += DISGUISED_SHARE * (np.minimum(self.misshapen / snr, 1) ** DISGUISED_POWER).sum()
        chance = float(self.ordinary.probability(snr))
        return float(chance - (1 - chance) * np.expm1(-glitches))


@dataclass(frozen=True)
class DipSurvey:
    """The dips of one sign in a fit's residual. They are surveyed once, and only if needed."""

    fit: Fit
    sign: int

    def singles(self, threshold: float, may_pair: bool = False) -> list[SingleDip]:
        """The dips that are significant alone or, if they `may_pair`, with a twin."""
        if threshold <= STRONG_ONLY and not self._has_strong_dip:
            return []
        (dips, null), limit = self._surveyed, threshold / (ALIKE_CHANCE if may_pair else 1)
        return [
            SingleDip(float(dip.middle), float(dip.duration), dip.snr, self.sign, probability)
            for dip in dips
            if null
            and null.probability(dip.snr) <= limit
            and not (dip.is_outlier or dip.is_misshapen or dip.is_a_remnant)
            and (probability := null.probability(dip.trusted_snr())) <= limit
        ]

    def probability_of_pair(self, snr: Floats) -> float:
        """The chance that the star makes two dips of these S/N that are alike."""
        if (null := self._surveyed[1]) is None or snr.size < 2:
            return float(null is not None)
        return chance_of_pair(*(null.probability(float(each), n_own=0) for each in snr))

    @cached_property
    def _strong(self) -> Events:
        strong = self.fit.strong_dips[self.sign * self.fit.strong_dips.snr > 0]
        strongest = strong[np.argsort(-np.abs(strong.snr))[:MAX_EVENTS]]
        return polished(self.fit.data.signed(self.sign), strongest) if len(strong) else strong

    @property
    def _has_strong_dip(self) -> bool:
        strong = self._strong[self._strong.snr > STRONG_SNR]
        return bool(len(strong) and is_well_seen(self.fit, strong).any())

    @cached_property
    def _surveyed(self) -> tuple[list[Dip], _Null | None]:
        return _survey_dips(self.fit, self.sign, self._strong)


def chance_of_pair(first: float, second: float) -> float:
    """Of two dips that are alike, from the chance of each."""
    return max(first, second) * max(min(first, second), ALIKE_CHANCE)


def _survey_dips(fit: Fit, sign: int, strong: Events) -> tuple[list[Dip], _Null | None]:
    """Those that may be transits; and the null, unless there are too few others to learn it."""
    bins, data = fit.binned.bins, fit.data.signed(sign)
    ordinary = _ordinary_dips(fit, sign)
    if len(ordinary) < N_DIPS // 4:
        return [], None
    events = Events.joined([strong, ordinary[:1]])
    unresolved = strong.snr[~is_resolved(bins, strong)]
    events = events[is_resolved(bins, events)]
    dips = [Dip(fit, data, *each) for each in zip(events.middle, events.duration, strict=True)]
    misshapen = [
        dip.snr for dip in dips if dip.snr > STRONG_SNR and (dip.is_outlier or dip.is_misshapen)
    ]
    others = ordinary.snr[1:] ** 2
    tail = Tail.of_scores(others, others.size, 1, REAL_SLOPE._replace(trust=TRUST))
    null = _Null(
        replace(tail, n_peaks=TAIL_POWER),
        len(runs(fit.flares)[0]) + len(runs(fit.dips)[0]) - CHANCE_FLARES * bins.size,
        np.count_nonzero(bins.count) * bins.cadence,
        np.append(misshapen, unresolved),
    )
    return list(compress(dips, is_well_seen(fit, events))), null


def _ordinary_dips(fit: Fit, sign: int) -> Events:
    """The strongest where nothing was set aside, in order."""
    binned, data = fit.binned, fit.quiet.match(fit.residual).signed(sign)
    dips = binned.bank.dips(data, 1, MIN_BINS * binned.bins.cadence)
    dips = dips[dips.snr > 0]
    dips = dips[np.sort(np.argsort(-dips.snr)[: 100 * N_DIPS])]  # In order, they are quicker.
    return dips[is_well_seen(fit, dips)].distinct(N_DIPS + 2)
