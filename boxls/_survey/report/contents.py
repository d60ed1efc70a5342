"""What the report shows, as values that JSON can hold."""

import math
import os
from collections import defaultdict
from functools import cache
from typing import Any

import astropy.units as u

from ..._runtime.text import printable
from ..schema import FORMAT_1_CHECKS, FORMAT_1_SIGNAL, FORMAT_2_SIGNAL, SINGLE_EVENT
from ..store import Store, unpack_checks, unpack_fold

_FIELDS = [
    name
    for name in ("name", "number", "message", *FORMAT_1_SIGNAL | FORMAT_2_SIGNAL | SINGLE_EVENT)
    if name.removesuffix("_flag") not in (*FORMAT_1_CHECKS, "reasons")
]


def contents(store: Store) -> dict[str, Any]:
    candidates = [_finding(row) | {"checks": _checks(row)} for row in store.signals("candidate")]
    events = [_finding(row) | {"is_single": True} for row in store.single_events()]
    return {
        "counts": store.counts(),
        "versions": store.versions(),
        "settings": {name: _setting(value) for name, value in store.settings().items()},
        "findings": candidates + events,
        "errors": _errors(store),
    }


def _finding(row: dict[str, Any]) -> dict[str, Any]:
    """Depths are put in the unit that is shown, and what is blank is left out."""
    scale, unit = _readable_unit(row["depth_unit"])
    hours, *dimming = unpack_fold(row["fold"]).astype(float)
    shown = row | {"depth_unit": unit}
    shown |= {name: row[name] * scale for name in ("depth", "depth_err") if row[name] is not None}
    finding = {name: shown[name] for name in _FIELDS if _is_given(shown.get(name))}
    if hours.size:
        finding["fold"] = [
            [float(f"{value:.4g}") if math.isfinite(value) else None for value in values]
            for values in (hours, *(scale * each for each in dimming))
        ]
    return finding


def _is_given(value: Any) -> bool:
    return math.isfinite(value) if isinstance(value, float) else value not in (None, "")


@cache
def _readable_unit(name: str) -> tuple[float, str]:
    unit = u.Unit(name, parse_strict="silent")
    for target, label in ((u.Unit(1e-6), "ppm"), (u.mmag, "mmag")):
        if unit.is_equivalent(target):
            return unit.to(target), label
    return 1.0, name


def _checks(row: dict[str, Any]) -> list[tuple[str, bool, str]]:
    """Each check's name, flag and words. Format 1 has values, but no words."""
    if checks := unpack_checks(row["checks"]):
        return [(name, flagged, message) for name, (_, flagged, message) in checks.items()]
    return [
        (name, bool(row[f"{name}_flag"]), "not made" if row[name] is None else f"{row[name]:.3g}")
        for name in FORMAT_1_CHECKS
    ]


def _errors(store: Store) -> list[tuple[str, list[str]]]:
    """Each cause and its stars, the commonest first. A cause is a message less the star's paths."""
    stars: dict[str, list[str]] = defaultdict(list)
    for row in store.signals("error"):
        cause = row["message"]
        for path in map(os.fsdecode, row["key"].split(b"\0")):
            for spelling in (f"{printable(path)}: ", f": {path!r}"):
                cause = cause.replace(spelling, "")
        stars[cause].append(row["name"])
    return sorted(stars.items(), key=lambda group: -len(group[1]))


def _setting(value: Any) -> str:
    if isinstance(value, dict) and "unit" in value:
        return f"{value['value']!s:.200} {value['unit']}"
    if isinstance(value, dict) and "jd1" in value:
        return f"JD {value['jd1'] + value['jd2']} {value['scale'].upper()}"
    if isinstance(value, list):
        return f"({', '.join(map(_setting, value)):.400})"
    return str(value)
