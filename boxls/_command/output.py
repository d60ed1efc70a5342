"""The command's table, on the screen and in a file."""

import json
import os
from pathlib import Path

import numpy as np
from astropy.table import Table

from .._survey.writing import replacing

FORMATS = {".ecsv": "ascii.ecsv", ".csv": "ascii.csv", ".fits": "fits"}


def check_output(path: Path, overwrite: bool) -> None:
    """Refuse now what could not be written after the search."""
    if path.suffix.lower() not in FORMATS:
        raise ValueError(f"--output must end in one of {', '.join(FORMATS)}, unlike {path}")
    if path.is_dir() or not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise OSError(f"--output cannot be written at {path}")
    if path.exists() and not overwrite:
        raise FileExistsError(f"{path} exists; give --overwrite to replace it")


def write_table(table: Table, path: Path) -> None:
    table, kind = table.copy(), FORMATS[path.suffix.lower()]
    if kind == "fits":  # It holds only ASCII, and no nested keywords.
        table.meta = {
            "FORMAT": table.meta["format"],
            "SETTINGS": json.dumps(table.meta["settings"]),
        }
        for name in table.colnames:
            if table[name].dtype.kind == "U":
                table[name] = np.char.encode(table[name], "ascii", "backslashreplace")
    with replacing(path) as partial:
        table.write(partial, format=kind, overwrite=True)


def screen_lines(table: Table) -> list[str]:
    """The main columns. Errors and warnings have been reported already."""
    flag_columns = [name for name in table.colnames if name.endswith("_flag")]
    header = [
        "star",
        "status",
        "period (d)",
        "transit time",
        "duration (h)",
        "depth",
        "S/N",
        "false alarm",
        "flags",
    ]
    lines = [header]
    for row in table:
        if row["status"] == "error":
            lines.append([row["star"], "error", *[""] * (len(header) - 2)])
            continue
        lines.append(
            [
                row["star"],
                "candidate" if row["status"] == "candidate" else "not significant",
                f"{row['period']:.7g}",
                f"{row['transit_time']:.4f}",
                f"{24 * row['duration']:.2f}",
                f"{row['depth']:.3g} {row['depth_unit']}".rstrip(),
                f"{row['snr']:.1f}",
                f"{row['false_alarm_probability']:.1g}",
                ",".join(name.removesuffix("_flag") for name in flag_columns if row[name]) or "-",
            ]
        )
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ["  ".join(map(str.ljust, line, widths)).rstrip() for line in lines]
