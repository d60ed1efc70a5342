"""The light curve table of a FITS file."""

from collections import ChainMap

import numpy as np
from astropy.io import fits
from astropy.table import Column, MaskedColumn, Table

from .._inputs.column_names import find_named, find_signal, find_time
from .raw_table import RawTable, parse_unit
from .selection import Request

SIGNATURE = b"SIMPLE  ="
_BLOCK_SIZE = 2880


def read_fits(content: bytes, request: Request) -> RawTable:
    """The first table that has the columns wanted, or else the first table."""
    if len(content) % _BLOCK_SIZE:
        raise ValueError("the FITS file is cut short: it ends in the middle of a block")
    try:
        hdus = fits.HDUList.fromstring(content)
        if (hdu := _choose_table(hdus, request)) is not None:
            return _tabulate(hdu, hdus[0].header)
    # On a damaged file astropy raises nearly any type of exception.
    except Exception as error:
        raise ValueError(f"the FITS file is cut short or damaged: {error}") from error
    raise ValueError("the FITS file has no table: it is an image, or it is cut short")


def _choose_table(hdus: fits.HDUList, request: Request) -> fits.BinTableHDU | None:
    first = None
    for hdu in hdus:
        if isinstance(hdu, fits.BinTableHDU | fits.TableHDU):
            names = hdu.data.names
            if all(
                find_named(names, wanted) if isinstance(wanted, str) else find_usual(names)
                for wanted, find_usual in ((request.time, find_time), (request.signal, find_signal))
            ):
                return hdu
            first = hdu if first is None else first
    return first


def _tabulate(hdu: fits.BinTableHDU, primary: fits.Header) -> RawTable:
    # Table.read takes twice as long, much of it on the missions' nonstandard units.
    columns = {}
    for definition in hdu.data.columns:
        values = np.asarray(hdu.data[definition.name])
        unit = parse_unit(definition.unit or "")
        if values.dtype.kind == "i" and isinstance(definition.null, int):
            column = MaskedColumn(values, unit=unit, mask=values == definition.null)
        else:
            column = Column(values, unit=unit, copy=False)
        columns[definition.name] = column

    keywords = ChainMap(hdu.header, primary)
    time = find_time(list(columns))
    if time and (scale := hdu.data.columns[time].coord_type) not in (None, "", "TIME"):
        keywords = keywords.new_child({"TIMESYS": scale})  # A column's own scale prevails.
    return RawTable(Table(columns, copy=False), keywords=keywords)
