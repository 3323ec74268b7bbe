"""Files of arrays: Matrix Market, MATLAB and R."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from snf_core.reading import limits
from snf_core.reading.formats import isolated_parsers, isolation
from snf_core.reading.formats.parts import Bundle, Content, Matrix
from snf_core.reading.formats.typed_tables import frame_table
from snf_core.reading.load_log import File
from snf_core.reading.table import clean, numbered_names
from snf_core.reading.vocabulary import ROW_NAME

MOST_ROOM_FOR_ZEROS = 600 * limits.MEGABYTE
WIDEST_LIST = 4


def read_matrix_market(content: bytes, file: File) -> Matrix:
    room = 20 * len(content)
    entries = isolation.parse(
        isolated_parsers.matrix_market, content, room, "Matrix Market file", file
    )
    if entries.shape[0] != entries.shape[1]:
        raise _not_square(entries, file)
    return Matrix(file, entries)


def read_matlab(content: bytes, file: File) -> Bundle:
    if content.startswith(b"MATLAB 7.3"):
        raise file.error(
            "this is a MATLAB file of version 7.3, which is not read. In MATLAB, save it again "
            "with the option -v7."
        )
    # MATLAB compresses its variables, and a matrix of links is nearly all zeros.
    room = min(1000 * len(content), MOST_ROOM_FOR_ZEROS) + 20 * len(content)
    return _variables(isolation.parse(isolated_parsers.matlab, content, room, "MATLAB file", file))


def read_r(content: bytes, file: File) -> Bundle:
    limits.check_bytes(file.name, len(content), limits.MARKUP_BYTES, " for an unpacked R file")
    room = min(60 * len(content), MOST_ROOM_FOR_ZEROS) + 2 * len(content)
    values = isolation.parse(isolated_parsers.r_data, content, room, "R file", file)
    if not values:
        raise file.error(
            "it holds no data frame and no matrix of numbers. In R, save as.data.frame(x) instead."
        )
    return _variables(values)


def _variables(values: dict[str, Any]) -> Bundle:
    square = tuple(n for n, v in values.items() if isinstance(v, tuple) and _is_square(v[0]))
    return Bundle("variable", {name: partial(_content, v) for name, v in values.items()}, square)


def _is_square(entries: Any) -> bool:
    return bool(entries.shape[0] == entries.shape[1])


def _content(value: Any, file: File) -> Content:
    if isinstance(value, Exception):
        export = "as_data_frame(g)" if str(value) == "igraph" else "as.matrix(g)"
        raise file.error(
            f"this is an R object of the class {value}, and only matrices and data frames are "
            f"read. In R, save {export} in its place."
        )
    if isinstance(value, pd.DataFrame):
        counted_from_one = value.index.equals(pd.RangeIndex(1, len(value) + 1))
        return _frame(value.reset_index(drop=True) if counted_from_one else value, file)
    entries, rows, columns = value
    limits.check_nodes(file.name, max(entries.shape))
    sparse = not isinstance(entries, np.ndarray)
    if _is_square(entries) and file.role != "nodes" and _is_plain_matrix(entries, rows, columns):
        return Matrix(file, entries, rows and clean(pa.array(map(str, rows), pa.string())))
    if file.role != "nodes" and not rows and not columns and entries.shape[1] > WIDEST_LIST:
        raise _not_square(entries, file)
    limits.check_shape(file.name, entries.shape[0], entries.shape[1], limits.SHEET_CELLS)
    names = columns or numbered_names(entries.shape[1])
    frame = pd.DataFrame(entries.toarray() if sparse else entries, rows, names)
    return replace(_frame(frame, file), named=bool(columns))


def _is_plain_matrix(entries: Any, rows: list | None, columns: list | None) -> bool:
    """Anything else is left to the rules for tables. A few rows of a list can be square too."""
    if isinstance(entries, np.ndarray) and np.nan_to_num(np.diagonal(entries)).max() > 1:
        return False
    return rows == columns or not columns


def _frame(frame: pd.DataFrame, file: File) -> Any:
    """Row names come first, as in a file that R writes."""
    if not frame.index.equals(pd.RangeIndex(len(frame))):
        frame = frame.rename_axis(index=ROW_NAME).reset_index()
    return frame_table(frame, file)


def _not_square(entries: Any, file: File) -> Exception:
    return file.two_mode("its matrix has {:,} rows and {:,} columns".format(*entries.shape))
