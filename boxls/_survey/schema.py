"""The store's formats, which docs/surveys.rst describes.

They are written out, not derived from the code, because stored files must outlive any change to it.
Each format only adds to the last, so an older store reads as a newer one with blanks.
"""

APPLICATION_ID = int.from_bytes(b"BXLS")

Columns = dict[str, type]

_TRANSIT: Columns = {
    **dict.fromkeys(("transit_time", "transit_time_err"), float),
    **dict.fromkeys(("time_format", "time_scale"), str),
    **dict.fromkeys(("duration", "duration_err", "depth", "depth_err"), float),
    "depth_unit": str,
}
FORMAT_1_CHECKS = ("odd_even", "secondary", "single_event", "sinusoid", "daily_period")
FORMAT_1_SIGNAL: Columns = {
    **dict.fromkeys(("period", "period_err"), float),
    **_TRANSIT,
    **dict.fromkeys(("snr", "pink_snr", "sde", "false_alarm_probability"), float),
    "n_transits": int,
    **{
        column: kind
        for check in FORMAT_1_CHECKS
        for column, kind in ((check, float), (f"{check}_flag", bool))
    },
}
FORMAT_2_SIGNAL: Columns = {
    "matched_snr": float,
    **dict.fromkeys(("verdict", "reasons"), str),
    **dict.fromkeys(("radius_ratio", "scaled_semimajor_axis", "stellar_density"), float),
}
SINGLE_EVENT: Columns = {
    **_TRANSIT,
    **dict.fromkeys(("matched_snr", "false_alarm_probability", "minimum_period"), float),
}
# Checks are JSON, so that a new one needs no new format.
_ADDED_TO_SIGNALS: Columns = {**FORMAT_2_SIGNAL, "checks": str, "fold": bytes}

# The columns of each table of findings, after its key and number.
COLUMNS: dict[str, Columns] = {
    "signals": FORMAT_1_SIGNAL | _ADDED_TO_SIGNALS,
    "single_events": {**SINGLE_EVENT, "fold": bytes},
}

_SQL_TYPES = {float: "REAL", int: "INTEGER", bool: "INTEGER", str: "TEXT", bytes: "BLOB"}


def _declare(columns: Columns) -> list[str]:
    return [f"{name} {_SQL_TYPES[kind]}" for name, kind in columns.items()]


def _create(table: str, columns: Columns) -> str:
    return (
        f"CREATE TABLE {table} (key BLOB NOT NULL REFERENCES stars, number INTEGER NOT NULL, "
        f"{', '.join(_declare(columns))}, PRIMARY KEY (key, number))"
    )


# The statements that make each format from the one before, starting with an empty file.
MIGRATIONS = (
    (
        "CREATE TABLE settings (json TEXT NOT NULL)",
        "CREATE TABLE stars (key BLOB PRIMARY KEY, name TEXT NOT NULL, status TEXT NOT NULL, "
        "message TEXT NOT NULL, read_summary TEXT NOT NULL, boxls_version TEXT NOT NULL)",
        _create("signals", FORMAT_1_SIGNAL),
        f"PRAGMA application_id = {APPLICATION_ID}",
    ),
    (
        *(f"ALTER TABLE signals ADD COLUMN {column}" for column in _declare(_ADDED_TO_SIGNALS)),
        _create("single_events", {**SINGLE_EVENT, "fold": bytes}),
    ),
)
FORMAT_VERSION = len(MIGRATIONS)
