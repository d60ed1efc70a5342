"""A store's contents as tables."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

import astropy.units as u
import numpy as np
from astropy.table import Table

from .._vetting.thresholds import RULES
from .schema import FORMAT_1_SIGNAL, FORMAT_2_SIGNAL, SINGLE_EVENT, Columns
from .store import Store, unpack_checks

_IN_DAYS = (
    "period",
    "period_err",
    "transit_time_err",
    "duration",
    "duration_err",
    "minimum_period",
)
_BLANKS = {float: np.nan, int: 0, bool: False, str: ""}


def signal_table(store: Store) -> Table:
    """The columns of format 1 come first, so that they keep their places."""
    columns: Columns = {
        "star": str,
        "status": str,
        "number": int,
        **FORMAT_1_SIGNAL,
        "message": str,
        "read_summary": str,
        "boxls_version": str,
        **FORMAT_2_SIGNAL,
    }

    def add_check(name: str) -> None:
        columns.update({name: float, f"{name}_flag": bool})

    def with_checks() -> Iterator[dict[str, Any]]:
        for row in store.signals():
            for name, (value, flagged, _) in unpack_checks(row["checks"]).items():
                if name not in columns:  # Another version made it.
                    add_check(name)
                row[name], row[f"{name}_flag"] = value, flagged
            yield row

    for name in RULES:
        add_check(name)
    return _table(store, with_checks(), columns)


def event_table(store: Store) -> Table:
    return _table(store, store.single_events(), {"star": str, "number": int, **SINGLE_EVENT})


def _table(store: Store, rows: Iterable[dict[str, Any]], columns: Columns) -> Table:
    """`columns` may grow as the rows are read; the rows before are then blank there."""
    cells: dict[str, list[Any]] = defaultdict(list)
    for row in rows:
        row["star"] = row["name"]
        for name in columns:
            cells[name].append(row.get(name))
    table = Table(meta={"format": store.format(), "settings": store.settings()})
    n_rows = len(cells["star"])
    for name, kind in columns.items():
        values = [None] * (n_rows - len(cells[name])) + cells.pop(name)
        table[name] = np.array([_BLANKS[kind] if each is None else each for each in values], kind)
        table[name].unit = u.day if name in _IN_DAYS else None
    return table
