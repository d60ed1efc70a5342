"""What every file format is reduced to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from astropy import units as u
from astropy.table import Table
from numpy.typing import NDArray


@lru_cache
def parse_unit(text: str) -> u.UnitBase | None:
    """The unit, kept as mere text if astropy does not know it. Finding that out is slow."""
    if text == "e-/s":  # The spelling of Kepler and TESS.
        return u.electron / u.s
    return u.Unit(text, parse_strict="silent") if text else None


@dataclass
class RawTable:
    """A file's columns, before any is given a meaning."""

    table: Table
    has_names: bool = True
    keywords: Mapping[str, Any] = field(default_factory=dict)
    #: Why the names may not belong to the columns that they stand over.
    header_doubt: str = ""
    #: For each column of numbers that was left as text, the cell at fault.
    faults: dict[str, str] = field(default_factory=dict)
    #: Warnings, which are issued with the file's name once it has been read.
    cautions: list[str] = field(default_factory=list)

    def is_numeric(self, name: str) -> bool:
        """Whether the column holds numbers, as opposed to text or time objects."""
        column = self.table[name]
        return isinstance(column, np.ndarray) and column.dtype.kind in "iuf"

    def is_text(self, name: str) -> bool:
        """Whether the column holds text, or NumPy dates, which convert to it."""
        column = self.table[name]
        return isinstance(column, np.ndarray) and column.dtype.kind in "SUM"

    def numbers(self, name: str, option: str) -> NDArray[np.float64]:
        """A column's values, with NaN for missing ones. ``option`` is what selects the column."""
        column = self.table[name]
        if name in self.faults:
            raise ValueError(self.faults[name])
        if not self.is_numeric(name):
            raise ValueError(f"column {name!r} does not hold numbers; choose one with {option}=")
        if column.ndim != 1:
            raise ValueError(
                f"column {name!r} holds an array in each row, as in a pixel file or a spectrum; "
                f"choose a column of single numbers with {option}="
            )
        return np.where(getattr(column, "mask", False), np.nan, np.asarray(column, dtype=float))

    def unit(self, name: str) -> u.UnitBase | None:
        """A column's unit, if it has one that astropy knows."""
        unit = getattr(self.table[name], "unit", None)
        return None if isinstance(unit, u.UnrecognizedUnit) else unit

    def label(self, name: str) -> str:
        """A column's name and unit as written, either of which may say what it holds."""
        unit = getattr(self.table[name], "unit", None)
        return name if unit is None else f"{name} [{unit}]"
