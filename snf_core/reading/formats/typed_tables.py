"""Tables that come with names and types: Stata, Parquet and DataFrames."""

import io
import json
import warnings
from collections.abc import Sequence

import pandas as pd
import pyarrow as pa

from snf_core.reading import limits
from snf_core.reading.load_log import File
from snf_core.reading.table import Table, column_names, text_column
from snf_core.reading.vocabulary import ROW_NAME


def read_stata(content: bytes, file: File) -> Table:
    def read(labels: bool) -> pd.DataFrame:
        with warnings.catch_warnings(action="ignore"):
            return pd.read_stata(io.BytesIO(content), convert_categoricals=labels)

    try:
        frame = read(labels=False)
    except Exception:  # Damage surfaces as struct, Unicode, key and value errors alike.
        raise file.damaged("Stata file") from None
    if content.startswith(b"<stata_dta>") and b"</stata_dta>" not in content[-64:]:
        raise file.damaged("Stata file")
    limits.check_shape(file.name, *frame.shape)
    try:
        frame = read(labels=True)
    except Exception:
        file.warn("its value labels repeat or are damaged, so the codes were read in their place.")
    return frame_table(frame.reset_index(drop=True), file)


def read_parquet(content: bytes, file: File) -> Table:
    from pyarrow import parquet

    owned = pa.BufferOutputStream()
    owned.write(content)
    try:
        opened = parquet.ParquetFile(owned.getvalue(), arrow_extensions_enabled=False)
    except (pa.ArrowException, OSError):
        raise file.damaged("Parquet file") from None
    shape = opened.metadata
    limits.check_shape(file.name, shape.num_rows, shape.num_columns)
    unpacked = sum(shape.row_group(k).total_byte_size for k in range(shape.num_row_groups))
    limits.check_bytes(file.name, unpacked, limits.UNPACKED_BYTES, " when unpacked")
    try:
        table = opened.read()
    except (pa.ArrowException, OSError, json.JSONDecodeError):
        raise file.damaged("Parquet file") from None
    names = [ROW_NAME if name == "__index_level_0__" else name for name in table.column_names]
    return _table(names, [_plain(column) for column in table.columns], file)


def frame_table(frame: pd.DataFrame, file: File) -> Table:
    """An index that says more than the row's position becomes the last column."""
    limits.check_shape(file.name, *frame.shape)
    names = [str(name) for name in frame.columns]
    columns = [frame.iloc[:, position] for position in range(len(names))]
    if any(frame.index.names) or not frame.index.equals(pd.RangeIndex(len(frame))):
        for level, name in enumerate(frame.index.names):
            if name is None or str(name) not in names:
                names.append(ROW_NAME if name is None else str(name))
                columns.append(frame.index.get_level_values(level).to_series())
    return _table(names, [series_column(column) for column in columns], file)


def series_column(values: pd.Series) -> pa.ChunkedArray:
    try:
        return _plain(pa.chunked_array(pa.table({"values": values}).column(0)))
    except (pa.ArrowException, OverflowError, TypeError):
        present = values.notna()
        return text_column([str(v) if ok else None for v, ok in zip(values, present, strict=True)])


def _table(names: Sequence[str], columns: Sequence[pa.ChunkedArray], file: File) -> Table:
    table = Table(file, dict(zip(column_names(names, file), columns, strict=True)))
    if not table.rows:
        raise file.error("it has no rows of data. Export it again.")
    return table


def _plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Integers, floats or text: the kinds of column that a table holds."""
    kind = column.type
    if pa.types.is_dictionary(kind):
        return _plain(column.cast(kind.value_type))
    if pa.types.is_signed_integer(kind) or kind in (pa.float32(), pa.float64()):
        return column
    if pa.types.is_boolean(kind):
        return column.cast(pa.int8())
    if pa.types.is_decimal(kind) and kind.scale > 0:
        return column.cast(pa.string()).cast(pa.float64())
    try:
        return column.cast(pa.string())
    except pa.ArrowException:
        return text_column([None if v is None else str(v) for v in _python_values(column)])


def _python_values(column: pa.ChunkedArray) -> list[object]:
    return [tuple(v) if isinstance(v, list) else v for v in column.to_pylist()]
