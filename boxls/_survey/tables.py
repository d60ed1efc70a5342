"""A store's contents as tables."""

import astropy.units as u
import numpy as np
from astropy.table import Table

from .store import FORMAT_VERSION, SIGNAL_COLUMNS, Store

_IN_DAYS = ("period", "period_err", "transit_time_err", "duration", "duration_err")
_BLANKS = {float: np.nan, int: 0, bool: False, str: ""}


def signal_table(store: Store) -> Table:
    rows = store.rows()
    kinds = {
        "star": str,
        "status": str,
        "number": int,
        **SIGNAL_COLUMNS,
        "message": str,
        "read_summary": str,
    }
    table = Table(meta={"format": FORMAT_VERSION, "settings": store.settings()})
    for index, (name, kind) in enumerate(kinds.items()):
        values = [_BLANKS[kind] if row[index] is None else row[index] for row in rows]
        table[name] = np.array(values, kind)
        table[name].unit = u.day if name in _IN_DAYS else None
    return table
