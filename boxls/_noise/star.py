"""All that is learnt of one star's noise, and the data made ready by it."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.ndimage import median_filter

from .._inputs.series import MIN_SIZE, Floats, Mask
from .events import STRONG_SNR, Events, scan
from .fitting import fit_model, without_idle_terms
from .lines import Lines, find_lines
from .local_noise import local_noise
from .matched_filter import Covariance, Matched
from .points import Indices, Points, runs, spread
from .sifting import Suspects, Trials, set_aside
from .terms import Model

# Before there is a model, points this far from running medians of so many cells are left out.
GROSS_SIGMA, GROSS_WINDOWS = 5, (7, 49)

# The templates tried in a run of cells: shares of its length, and places in the room that is left.
RUN_TEMPLATES = np.reshape(
    np.meshgrid([0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.9], np.linspace(-0.5, 0.5, 9)), (2, -1)
)

# Gaussian noise makes well under this many flares for each cell.
CHANCE_FLARES = 3e-4

# The fit stands if the events changed this share of the cells, and the local noise by this share.
SETTLED_SHARE, SETTLED_NOISE = 0.01, 0.35


@dataclass(frozen=True)
class Setting:
    """What does not change while a star is searched."""

    points: Points
    cells: Points
    cell_of: Indices
    width: float  #: of a cell, or less where the data are sparse
    durations: Floats  #: of the lone events that are sought
    has_flares: bool  #: whether brightenings are noise
    is_white: bool  #: whether the user has said that there is nothing to learn

    @cached_property
    def trials(self) -> Trials:
        return Trials(self.cells, self.durations, self.width, self.has_flares)


@dataclass(frozen=True)
class Star:
    """The masks are of cells. Flares are left out of everything, and dips out of the fit."""

    setting: Setting
    model: Model
    taken: Mask  #: by the user, or by signals already found
    flares: Mask
    dips: Mask
    local: Floats  #: a factor on each cell's white variance
    lines: Lines = field(default_factory=Lines)
    suspects: Suspects | None = None  #: where events are worth seeking again

    @classmethod
    def learn(cls, setting: Setting) -> Self:
        cells = setting.cells
        taken, none = cells.count == 0, np.zeros(cells.size, bool)
        gross = _gross_outliers(cells.value, ~taken)
        white = Model.white(cells.value[~taken & ~gross])
        return cls(setting, white, taken, none, gross, np.ones(cells.size)).settled()

    def hiding(self, cells: Mask) -> Self:
        if not (cells & ~self.taken).any():
            return self
        return replace(self, taken=self.taken | cells, dips=self.dips & ~cells)

    def without(self, taken: Mask) -> Self:
        """Learnt again without these cells, since a fit that sees transits partly absorbs them."""
        star = self.hiding(taken)
        if self.lines:
            star = star.with_lines(np.empty(0))
        return replace(star, model=without_idle_terms(*star._to_fit, star.model)).settled(
            grow=False
        )

    def with_lines(self, guesses: Floats) -> Self:
        """With the lines refitted, and any new ones at these frequencies; the rest is kept."""
        lines = self.lines.refitted(self.quiet, self.setting.cells.value, guesses)
        return replace(self, lines=lines, suspects=None if guesses.size else self.suspects)

    def relearnt(self) -> Self:
        """From the start, as terms that stood in for lines would never go by themselves."""
        white = Model.white(self.values[self.quiet.used])
        return replace(self, model=white, local=np.ones_like(self.local)).settled()

    def drop_caches(self) -> None:
        """They are most of its memory, and whatever is asked for later is computed again."""
        for name in vars(self).keys() - {each.name for each in fields(self)}:
            del vars(self)[name]

    @cached_property
    def values(self) -> Floats:
        return self.setting.cells.value - self.lines.in_cells

    @property
    def is_plain(self) -> bool:
        """Whether it has shown nothing but white, Gaussian noise."""
        is_white = self.model.parameters.size == 1 and not self.lines
        return is_white and len(runs(self.flares)[0]) <= 1 + CHANCE_FLARES * self.flares.size

    def covariance_without(self, mask: Mask) -> Covariance:
        cells = self.setting.cells
        return Covariance(cells, self.model, cells.variance * self.local, self._usable(mask))

    @cached_property
    def covariance(self) -> Covariance:
        return self.covariance_without(self.flares)

    @cached_property
    def quiet(self) -> Covariance:
        """Of the cells where nothing happens."""
        return (
            self.covariance_without(self.flares | self.dips) if self.dips.any() else self.covariance
        )

    @cached_property
    def data(self) -> Matched:
        return self.covariance.match(self.values)

    @cached_property
    def strong_dips(self) -> Events:
        """The best template in each run of `dips`."""
        return self.best_events(self.data, self.dips)

    @cached_property
    def with_flares(self) -> Matched:
        """The data with flares in place of strong dips, and with brightenings positive."""
        return -self.covariance_without(self.dips).match(self.values)

    @cached_property
    def strong_flares(self) -> Events:
        return self.best_events(self.with_flares, self.flares)

    @cached_property
    def tamed_values(self) -> Floats:
        """With each strong dip shrunk until it is barely strong, so that none hides a train."""
        return self.tame(self.dips, self.strong_dips.snr)

    @cached_property
    def tamed(self) -> Matched:
        return self.covariance.match(self.tamed_values) if self.dips.any() else self.data

    @cached_property
    def variation(self) -> Floats:
        """The cells' values, with the trend in place of all that was set aside.

        Holes that come with a signal's period would give the star's waves aliases near its own.
        """
        return self.setting.cells.value - self._unforeseen * ~self.quiet.used

    @cached_property
    def _unforeseen(self) -> Floats:
        return self.quiet.unexplained(self.values)

    @cached_property
    def line_guesses(self) -> tuple[Floats, Floats]:
        if self.setting.is_white:
            return np.empty(0), np.empty(0)
        return find_lines(self.quiet, self.quiet.whiten(self.values), self.lines)

    def view(
        self, hidden: Mask, width: float, where: Mask | None = None
    ) -> tuple[Covariance, Floats]:
        """The covariance and values without these cells alone, and split to about this width.

        With `where`, only those cells are split.
        """
        points, cells, parent = self.setting.points, self.setting.cells, self.setting.cell_of
        if cells is points or width >= self.setting.width:
            return Covariance(cells, self.model, cells.variance * self.local, ~hidden), self.values
        is_own_cut = np.diff(parent, prepend=-1) > 0
        is_first = is_own_cut | (points.cuts(width) & (True if where is None else where[parent]))
        parent = parent[is_first]
        skips = is_own_cut[is_first] & cells.follows_skip[parent]
        fine = replace(points.merged(is_first)[0], skips=skips)
        used = ~hidden[parent] & (fine.count > 0)
        covariance = Covariance(fine, self.model, fine.variance * self.local[parent], used)
        return covariance, fine.value - self.lines.at(fine.time)

    def trend(self, signal: Floats, restored: Mask) -> Floats:
        """The star's own variation at each point, under a signal that explains these cells."""
        covariance, values = self.view(~(self.quiet.used | (restored & ~self.flares)), 0)
        return self.setting.points.value - signal - covariance.unexplained(values - signal)

    def best_events(self, data: Matched, mask: Mask) -> Events:
        """For each run of the mask, the template within it that has the highest S/N."""
        time, width, (first, end) = self.setting.cells.time, self.setting.width, runs(mask)
        start, length = time[first], time[end - 1] - time[first] + width
        share, place = RUN_TEMPLATES[:, :, None]
        duration = np.maximum(share * length, width)
        middle = start + (length - width) / 2 + place * np.maximum(length - duration, width)
        found = scan(data, middle, duration)
        if not first.size:
            return found[0]
        sign = (
            1 if self.setting.has_flares else np.sign(found.snr.max(axis=0) + found.snr.min(axis=0))
        )
        return found[(sign * found.snr).argmax(axis=0), np.arange(first.size)]

    def tame(self, mask: Mask, snr: Floats) -> Floats:
        if not mask.any():
            return self.values
        first, end = runs(mask)
        excess = np.zeros(mask.size)
        excess[mask] = np.repeat(1 - STRONG_SNR / np.maximum(np.abs(snr), STRONG_SNR), end - first)
        return self.values - excess * self._unforeseen

    def _usable(self, mask: Mask) -> Mask:
        usable = ~(self.taken | mask)
        return usable if np.count_nonzero(usable) >= MIN_SIZE else ~self.taken

    def settled(self, grow: bool = True) -> Self:
        """Fit, find the events, and do both again unless that has changed little."""
        star = self._fitted(grow)._with_events()
        changed = ((star.flares | star.dips) ^ (self.flares | self.dips)).mean()
        local = star._local_noise()
        if changed < SETTLED_SHARE and np.allclose(local, star.local, rtol=SETTLED_NOISE):
            return star
        return replace(star, local=local)._fitted(True)._with_events()

    @property
    def _to_fit(self) -> tuple[Points, Floats, Floats, Mask]:
        cells = self.setting.cells
        return (
            cells,
            self.values,
            cells.variance * self.local,
            self._usable(self.flares | self.dips),
        )

    def _fitted(self, grow: bool) -> Self:
        return replace(
            self, model=fit_model(*self._to_fit, self.model, grow and not self.setting.is_white)
        )

    def _with_events(self) -> Self:
        flares, dips, suspects = set_aside(
            self.covariance_without, self.values, self.setting.trials, self.suspects
        )
        flares = np.where(self.taken, self.flares, flares)
        return replace(self, flares=flares, dips=dips & ~self.taken, suspects=suspects)

    def _local_noise(self) -> Floats:
        even = np.ones(self.taken.size)
        if self.setting.is_white:
            return even
        quiet = replace(self, local=even).quiet if np.ptp(self.local) else self.quiet
        return local_noise(quiet, self.values, np.flatnonzero(~self.taken))


def _gross_outliers(values: Floats, used: Mask) -> Mask:
    gross = np.zeros(values.size, bool)
    for window in GROSS_WINDOWS:
        deviation = values[used] - median_filter(values[used], window, mode="reflect")
        # On a steady slope the median is the point itself, which says nothing of the scatter.
        scatter = max(spread(deviation), spread(np.diff(values[used])) / 2**0.5)
        gross[used] |= np.abs(deviation) > GROSS_SIGMA * scatter
    return gross if np.count_nonzero(used & ~gross) >= MIN_SIZE else np.zeros_like(gross)
