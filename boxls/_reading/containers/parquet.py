"""The table of a Parquet file."""

from importlib.util import find_spec
from typing import IO, Any

import numpy as np
from astropy.table import MaskedColumn, Table

from ..raw_table import RawTable
from .content import blaming_damage, check_size, check_width, missing_package

_BYTES_PER_VALUE = 8
_BYTES_PER_CHARACTER = 4


def read_parquet(stream: IO[bytes]) -> RawTable:
    try:
        import pyarrow as pa
        from pyarrow import parquet
    except ImportError as error:
        raise missing_package("Parquet", "pyarrow", "parquet") from error

    content = stream.read()
    with blaming_damage("Parquet file"):
        layout = parquet.read_metadata(pa.BufferReader(content))
        chunks = [
            layout.row_group(group).column(column)
            for group in range(layout.num_row_groups)
            for column in range(layout.num_columns)
        ]
        size = sum(_unpacked_size(chunk, layout.schema) for chunk in chunks)
        texts = [chunk.path_in_schema for chunk in chunks if chunk.physical_type == "BYTE_ARRAY"]
    check_width(layout.num_columns)
    check_size(max(size, layout.num_rows * _BYTES_PER_VALUE), "its table would take")

    with blaming_damage("Parquet file"):
        # As dictionaries, a long text that is repeated is held only once.
        file = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=set(texts))
        data = file.read(use_threads=False)
        data.validate(full=True)
        longest = sum(_longest_text(column, pa) for column in data.columns)
    check_size(size + data.num_rows * longest * _BYTES_PER_CHARACTER, "its table would take")

    if b"table_meta_yaml" in (data.schema.metadata or {}):  # Units and times, saved by astropy.
        if not find_spec("pandas"):
            raise missing_package("astropy's Parquet files", "pandas", "parquet")
        with blaming_damage("Parquet file"):
            table = Table.read(pa.BufferReader(content), format="parquet")
        return RawTable(table, keywords=table.meta)
    with blaming_damage("Parquet file"):
        columns = zip(data.column_names, data.columns, strict=True)
        flat = {name: column for name, column in columns if not pa.types.is_nested(column.type)}
        return RawTable(Table({name: _column(column, pa) for name, column in flat.items()}))


def _unpacked_size(chunk: Any, schema: Any) -> int:
    width = _BYTES_PER_VALUE
    if chunk.physical_type == "FIXED_LEN_BYTE_ARRAY":
        width = max(schema.column(number).length for number in range(len(schema)))
    return max(chunk.total_uncompressed_size, chunk.num_values * width)


def _longest_text(column: Any, pa: Any) -> int:
    from pyarrow import compute

    if not pa.types.is_dictionary(column.type):
        return 0
    lengths = (
        compute.max(compute.binary_length(chunk.dictionary.cast(pa.large_binary()))).as_py()
        for chunk in column.chunks
    )
    return max(filter(None, lengths), default=0)


def _column(column: Any, pa: Any) -> Any:
    kind = column.type.value_type if pa.types.is_dictionary(column.type) else column.type
    column = column.cast(pa.float64() if pa.types.is_decimal(kind) else kind)
    if pa.types.is_integer(kind) and column.null_count:
        return MaskedColumn(column.fill_null(0).to_numpy(), mask=column.is_null().to_numpy())
    values = column.to_numpy()
    if values.dtype.kind != "O":
        return values
    return np.array(["" if value is None else str(value) for value in values], dtype=str)
