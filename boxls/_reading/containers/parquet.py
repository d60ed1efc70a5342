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
        # The layout of single column chunks is left alone: if it is damaged, pyarrow aborts.
        layout = parquet.read_metadata(pa.BufferReader(content))
        groups = [layout.row_group(number) for number in range(layout.num_row_groups)]
        fields = [layout.schema.column(number) for number in range(len(layout.schema))]
        rows = max(layout.num_rows, sum(abs(group.num_rows) for group in groups))
        size = rows * sum(max(field.length, _BYTES_PER_VALUE) for field in fields)
        size = max(size, sum(abs(group.total_byte_size) for group in groups))
        texts = [field.path for field in fields if field.physical_type == "BYTE_ARRAY"]
    check_width(len(fields))
    check_size(size, "its table would take")

    with blaming_damage("Parquet file"):
        # As dictionaries, a long text that is repeated is held only once.
        file = parquet.ParquetFile(pa.BufferReader(content), read_dictionary=texts)
        nested = {field.name for field in file.schema_arrow if pa.types.is_nested(field.type)}
        data = file.read(
            [name for name in file.schema_arrow.names if name not in nested], use_threads=False
        )
        data.validate(full=True)
        longest = sum(_longest_text(column, pa) for column in data.columns)
    check_size(size + data.num_rows * longest * _BYTES_PER_CHARACTER, "its table would take")

    is_astropys = b"table_meta_yaml" in (data.schema.metadata or {})  # It has units and times.
    if is_astropys and not find_spec("pandas"):
        raise missing_package("astropy's Parquet files", "pandas", "parquet")
    with blaming_damage("Parquet file"):
        if is_astropys:
            source = pa.BufferReader(content)
            table = Table.read(source, format="parquet", exclude_names=list(nested) or None)
        else:
            columns = zip(data.column_names, data.columns, strict=True)
            table = Table({name: _column(column, pa) for name, column in columns})
    return RawTable(table, keywords=table.meta)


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
