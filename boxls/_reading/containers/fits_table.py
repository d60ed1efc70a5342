"""The tables of a FITS file."""

import re
from collections import ChainMap
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import IO

import numpy as np
from astropy.io import fits
from astropy.table import Column, MaskedColumn, Table

from ..raw_table import Part, RawTable, parse_unit
from .content import blaming_damage

_BLOCK_SIZE = 2880
_MOST_HDUS = 1000
# The standard allows at most 999, and astropy loops over as many as are claimed.
_IMPOSSIBLE_COUNT = re.compile(rb"(NAXIS   |TFIELDS )= *\+?[1-9]\d{3}")
_COLUMN_KEYWORDS = {
    "TCTYP": "coord_type",
    "TCUNI": "coord_unit",
    "TCRPX": "coord_ref_point",
    "TCRVL": "coord_ref_value",
    "TCDLT": "coord_inc",
}


def fits_parts(stream: IO[bytes]) -> Iterator[Part]:
    content = stream.read()
    if len(content) % _BLOCK_SIZE:
        raise ValueError("the FITS file is cut short: it ends in the middle of a block")
    with blaming_damage("FITS file"):
        _check_counts(content)
        hdus = fits.HDUList.fromstring(content)
        for number, hdu in enumerate(islice(hdus, _MOST_HDUS)):
            if isinstance(hdu, fits.BinTableHDU | fits.TableHDU):
                yield Part(number, hdu.name, partial(_tabulate, hdu, hdus[0].header, len(content)))


def _check_counts(content: bytes) -> None:
    for keyword in (b"NAXIS   =", b"TFIELDS ="):
        position = 0
        while (position := content.find(keyword, position + 1)) > 0:
            if position % 80 == 0 and _IMPOSSIBLE_COUNT.match(content, position):
                raise ValueError(f"{keyword.decode().strip(' =')} is over 999")


def _tabulate(hdu: fits.BinTableHDU, primary: fits.Header, file_size: int) -> RawTable:
    # Table.read takes twice as long, much of it on the missions' nonstandard units.
    columns, coordinates = {}, {}
    with blaming_damage("FITS file"):
        if max(hdu.header["NAXIS1"], 1) * hdu.header["NAXIS2"] > file_size:
            raise ValueError("its header promises more rows than it holds")
        for definition in hdu.columns:
            if re.match(r"\d*[PQ]", definition.format):  # Arrays of any length.
                continue
            values = np.asarray(hdu.data[definition.name])
            unit = parse_unit(definition.unit or "")
            if values.dtype.kind == "i" and isinstance(definition.null, int):
                column = MaskedColumn(values, unit=unit, mask=values == definition.null)
            else:
                column = Column(values, unit=unit, copy=False)
            columns[definition.name] = column
            stated = {key: getattr(definition, name) for key, name in _COLUMN_KEYWORDS.items()}
            coordinates[definition.name] = {
                key: value for key, value in stated.items() if value not in (None, "")
            }
        table = Table(columns, copy=False)
    keywords = ChainMap(_Cards(hdu.header), _Cards(primary))
    return RawTable(table, keywords=keywords, column_keywords=coordinates)


class _Cards(dict[str, object]):
    """A header's values, each parsed when it is wanted. An unreadable one is an error only then."""

    def __init__(self, header: fits.Header) -> None:
        super().__init__(dict.fromkeys(header))
        self._header = header

    def __getitem__(self, key: str) -> object:
        super().__getitem__(key)
        with blaming_damage("FITS file"):
            return self._header[key]
