"""Spectra of one light curve, with a memory of those already computed."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._inputs.series import Floats, Series
from .box_range import Boxes
from .grid import check_frequencies
from .methods import Method, signal_residue
from .normalization import Summary

REMEMBERED_GRIDS = 16
_CHUNK = 65536


@dataclass
class Record:
    """How the user last searched a grid, and what came of it. The spectrum is not kept."""

    method: Method
    summary: Summary
    nulls: dict[Any, Any] = field(default_factory=dict)  #: simulated, by their settings


class Spectra:
    def __init__(self, series: Series, boxes: Boxes) -> None:
        self.series = series
        self.boxes = boxes
        self._records: dict[bytes, Record] = {}

    def compute(self, frequency: Floats, method: Method) -> tuple[Floats, Summary | None]:
        """SR on a one-dimensional grid. An empty one has no summary."""
        check_frequencies(self.series, self.boxes, frequency)
        residue = signal_residue(self.series, self.boxes, frequency, method)
        if frequency.size == 0:
            return residue, None
        key = _fingerprint(frequency)
        records = dict(self._records)  # Replaced whole, as other threads may be reading it.
        record = records.pop(key, None)
        if record is None or record.method != method:
            record = Record(method, Summary.of(frequency, residue))
        self._records = dict([*records.items(), (key, record)][-REMEMBERED_GRIDS:])
        return residue, record.summary

    def recall(self, frequency: Floats) -> Record | None:
        return self._records.get(_fingerprint(frequency))

    def record(self, frequency: Floats) -> Record:
        """The record of a grid that is not empty, computing its spectrum if need be."""
        if self.recall(frequency) is None:
            self.compute(frequency, Method())
        return self._records[_fingerprint(frequency)]

    def summary(self, frequency: Floats) -> Summary:
        return self.record(frequency).summary

    def searched_only_other_grids(self, frequency: Floats) -> bool:
        any_grid = any(record.summary.size > 1 for record in self._records.values())
        return any_grid and self.recall(frequency) is None


def _fingerprint(frequency: Floats) -> bytes:
    digest = hashlib.sha1(usedforsecurity=False)
    for start in range(0, frequency.size, _CHUNK):
        digest.update(np.ascontiguousarray(frequency[start : start + _CHUNK]).data)
    return digest.digest()
