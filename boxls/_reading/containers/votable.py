"""The tables of a VOTable, read by astropy once they are known to be local and of bounded size."""

import io
import math
import re
from collections.abc import Iterator
from functools import partial
from typing import IO, Any
from xml.parsers import expat

from ..raw_table import Part, RawTable
from .content import SAMPLE_SIZE, blaming_damage, check_size, check_width, encoding_of

_BYTES_PER_VALUE = 8
_DECLARATION = re.compile(r"""\A<\?xml(?:[^>]*encoding=["'](?P<encoding>[\w.-]+))?[^>]*>""")
_NAMED_ORIGINS = {"MJD-origin": 2_400_000.5, "JD-origin": 0.0}


def votable_parts(stream: IO[bytes]) -> Iterator[Part]:
    from astropy.io import votable  # It is slow to import, and seldom needed.

    census = _Census()
    with blaming_damage("VOTable"):
        stream = _in_utf8(stream)
        census.take(stream)
    if census.has_links:
        raise ValueError("the VOTable refers to data outside itself; download it with its rows")
    check_width(census.most_columns)
    check_size(census.size, "its tables would take")

    stream.seek(0)
    with blaming_damage("VOTable"):
        document = votable.parse(stream, verify="ignore")
        for number, table in enumerate(document.iter_tables()):
            yield Part(number, table.name or table.ID or "", partial(_tabulate, table, census))


def _in_utf8(stream: IO[bytes]) -> IO[bytes]:
    """The XML parser knows few of the encodings that a document may declare."""
    content = stream.read()
    declared = _DECLARATION.match(content[:200].decode("latin-1"))
    encoding = declared and declared["encoding"]
    if not encoding or encoding.casefold().startswith("utf"):
        encoding = encoding_of(content[:SAMPLE_SIZE])
    text = _DECLARATION.sub(
        "", content.decode(encoding, errors="replace").lstrip("\ufeff \r\n"), count=1
    )
    return io.BytesIO(b'<?xml version="1.0" encoding="utf-8"?>' + text.encode(errors="replace"))


class _Census:
    """What astropy would allocate or fetch on the document's word, and the systems of its times."""

    def __init__(self) -> None:
        self.has_links = False
        self.size = self.most_columns = 0
        self.time_systems: dict[str, dict[str, str]] = {}
        self._claimed_rows = self._rows = self._columns = self._row_size = 0

    def take(self, stream: IO[bytes]) -> None:
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.EntityDeclHandler = self._refuse_entity
        parser.ParseFile(stream)
        self._end_table()

    def _refuse_entity(self, name: str, *_: Any) -> None:
        raise ValueError(f"it defines an XML entity, {name!r}")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "TR":
            self._rows += 1
        elif tag in ("FIELD", "PARAM"):
            lengths = map(int, re.findall(r"\d+", attributes.get("arraysize", "")))
            size = _BYTES_PER_VALUE * math.prod(lengths)
            self.size += size
            if tag == "FIELD":
                self._columns += 1
                self._row_size += size
        elif tag == "TABLE":
            self._end_table()
            self._claimed_rows = max(int(attributes.get("nrows") or 0), 0)
            if "ref" not in attributes:
                self._columns = self._row_size = 0
        elif tag == "TIMESYS":
            self.time_systems[attributes.get("ID", "")] = attributes
        elif tag in ("FITS", "PARQUET") or (tag == "STREAM" and "href" in attributes):
            self.has_links = True

    def _end_table(self) -> None:
        self.size += max(self._claimed_rows, self._rows) * self._row_size
        self.most_columns = max(self.most_columns, self._columns)
        self._rows = 0


def _tabulate(element: Any, census: _Census) -> RawTable:
    with blaming_damage("VOTable"):
        table = element.to_table(use_names_over_ids=True)
        raw = RawTable(
            table, keywords={param.name.upper(): param.value for param in element.params}
        )
        for name, field in zip(table.colnames, element.fields, strict=True):
            if table[name].dtype.kind == "O" and field.datatype in ("char", "unicodeChar"):
                raw.set_text(name, table[name].filled("").tolist())
            if system := census.time_systems.get(field.ref):
                origin = system.get("timeorigin", "")
                raw.column_keywords[name] = {
                    "TCTYP": system.get("timescale", "TIME"),
                    "JDREF": _NAMED_ORIGINS.get(origin, origin),
                    "TIMEUNIT": "d",
                }
    return raw
