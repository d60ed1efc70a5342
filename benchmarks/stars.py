"""Real stars, and signals and copies made from them.

The light curves are public, but are not part of the project. They are in the folder ``stars``
beside the one that ``BOXLS_TEST_DATA`` names: ``stars.csv``, ``injections.csv``, and a file of
``t``, ``y`` and perhaps ``dy`` for each star.
"""

import csv
import os
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

STRETCH_DAYS = 28


def folder():
    if not (data := os.environ.get("BOXLS_TEST_DATA")):
        raise SystemExit("set BOXLS_TEST_DATA to the folder of real light curves")
    return Path(data).parent / "stars"


def rows(name):
    with open(folder() / f"{name}.csv", newline="") as table:
        return list(csv.DictReader(table))


@dataclass(frozen=True)
class Curve:
    name: str
    t: np.ndarray
    y: np.ndarray
    dy: np.ndarray | None

    @property
    def data(self):
        return self.t, self.y, self.dy

    def __getitem__(self, index):
        return Curve(
            self.name, self.t[index], self.y[index], None if self.dy is None else self.dy[index]
        )

    def dimmed(self, dip):
        return replace(self, y=self.y * (1 - dip))

    def inverted(self):
        """Its flares become dips, which makes it a hard test."""
        return replace(self, y=2 * np.median(self.y) - self.y)

    def shuffled(self, seed):
        """Pieces of 4 to 8 d in another order, with gaps between: the same flares and variation."""
        rng = np.random.default_rng(seed)
        cuts = self.t[0] + np.cumsum(rng.uniform(4, 8, 8)) - rng.uniform(0, 3)
        pieces = [
            piece
            for piece in np.split(np.arange(self.t.size), np.searchsorted(self.t, cuts))
            if piece.size
        ]
        pieces = [pieces[index] for index in rng.permutation(len(pieces))]
        times, end = [], 0.0
        for piece in pieces:
            times.append(self.t[piece] - self.t[piece[0]] + end + rng.uniform(0.3, 1))
            end = times[-1][-1]
        return replace(self[np.concatenate(pieces)], t=np.concatenate(times))


@cache
def load(name):
    with np.load(folder() / f"{name}.npz") as star:
        return Curve(name, star["t"], star["y"], star.get("dy"))


def rounded_dip(t, period, epoch, duration):
    """The shape that injections.csv describes: of depth 1, and averaged over each exposure."""
    moments = t[:, None] + np.median(np.diff(t)) * np.linspace(-0.4, 0.4, 5)
    distance = np.abs((moments - epoch + period / 2) % period - period / 2) / (duration / 2)
    distance = np.minimum(distance, 1)
    brightness = 0.45 + 0.55 * np.sqrt(1 - distance**2)
    return (np.minimum((1 - distance) / 0.12, 1) * brightness).mean(axis=1)


@dataclass(frozen=True)
class Injection:
    stretch: Curve
    period: float
    epoch: float
    duration: float
    depth: float
    snr: float

    @property
    def curve(self):
        shape = rounded_dip(self.stretch.t, self.period, self.epoch, self.duration)
        return self.stretch.dimmed(self.depth * shape)


@cache
def injections():
    """Every row of the table. One of depth 0 is the stretch as it was observed."""
    found = []
    for row in rows("injections"):
        star = load(row["star"])
        start, period, epoch, *rest = (
            float(row[key]) for key in ("start", "period", "epoch", "duration", "depth", "snr")
        )
        since = star.t - star.t[0] - start
        found.append(
            Injection(star[(since >= 0) & (since < STRETCH_DAYS)], period, star.t[0] + epoch, *rest)
        )
    return found


def stretches():
    return [each.stretch for each in injections() if each.depth == 0]


def planets():
    return [each for each in injections() if each.depth > 0]


def is_at(period, true):
    return abs(period / true - 1) < 0.01
