"""From files to a `~astropy.timeseries.TimeSeries`.

`content` gives a file's bytes. `fits_table` or `text_table` makes a `RawTable` of them, the latter
through `rows`, `header` and `cells`. `curve` interprets that table with `selection`, `times`,
`dates`, `brightness` and `quality`, and `series` builds the result from one curve or,
with `joining`, from several.
"""

from .read_files import read

__all__ = ["read"]
