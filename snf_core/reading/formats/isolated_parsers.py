"""The parsers of other libraries that a small file can drive to any amount of memory.

`isolation.parse` runs this file as a script, so it imports nothing of ours. The file arrives on
standard input, and what was read leaves on standard output.
"""

import io
import pickle
import sys
import warnings
from collections.abc import Iterator
from typing import Any

OUT_OF_MEMORY, NO_LIBRARY = 3, 4


def workbook(content: bytes) -> dict[str, tuple[tuple[int, int], list[list[Any]]]]:
    """For each sheet, its first filled row and column, and its cells from there."""
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = ((name, book.get_sheet_by_name(name)) for name in book.sheet_names)
    return {name: (sheet.start or (0, 0), sheet.to_python()) for name, sheet in sheets}


def parquet(content: bytes) -> Any:
    """Repeated text stays in its dictionary."""
    import pyarrow as pa
    from pyarrow.parquet import ParquetFile

    shape = ParquetFile(pa.BufferReader(content)).metadata
    groups = map(shape.row_group, range(shape.num_row_groups))
    chunks = [group.column(k) for group in groups for k in range(shape.num_columns)]
    plain = {chunk.path_in_schema for chunk in chunks if not chunk.has_dictionary_page}
    coded = list({chunk.path_in_schema for chunk in chunks} - plain)
    source = pa.BufferReader(content)
    opened = ParquetFile(source, read_dictionary=coded, arrow_extensions_enabled=False)
    return opened.read(use_threads=False)


def stata(content: bytes) -> tuple[Any, dict[str, dict]]:
    from pandas.io.stata import StataReader

    with StataReader(io.BytesIO(content), convert_categoricals=False) as reader:
        frame, sets = reader.read(), reader.value_labels()
        # pandas has no public way to learn which set of labels a column uses.
        used = zip(frame.columns, reader._lbllist, strict=True)
        return frame, {column: sets[name] for column, name in used if name in sets}


def spss(content: bytes) -> tuple[Any, dict[str, dict]]:
    import pyreadstat

    frame, described = pyreadstat.read_sav(io.BytesIO(content))
    return frame, described.variable_value_labels


def matrix_market(content: bytes) -> Any:
    from scipy.io import mmread

    return mmread(io.BytesIO(b"%%" + content.lstrip(b"%")), spmatrix=False)


def matlab(content: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    variables = loadmat(io.BytesIO(content), spmatrix=False)
    return dict(found for item in variables.items() for found in _matlab_arrays(*item))


def _matlab_arrays(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    """The arrays of numbers, those in structures and cells included."""
    kind = getattr(value, "dtype", None)
    if kind is None:
        return
    if kind.kind in "biuf" and value.ndim == 3 and value.shape[0] == value.shape[1]:
        for k in range(value.shape[2]):
            yield f"{name}(:,:,{k + 1})", (_compact(value[:, :, k]), None, None)
    elif kind.kind in "biuf" and value.ndim == 2 and value.shape[0] > 1:
        yield name, (_compact(value), None, None)
    elif kind.names or kind.kind == "O":
        for k, item in enumerate(value.ravel(order="F"), 1):
            place = name if value.size == 1 else f"{name}{{{k}}}"
            for field in kind.names or [None]:
                inner = (f"{place}.{field}", item[field]) if field else (place, item)
                yield from _matlab_arrays(*inner)


def _compact(array: Any) -> Any:
    from scipy import sparse

    square = array.shape[0] == array.shape[1] > 3
    return sparse.coo_array(array) if square else array


def r_data(content: bytes) -> dict[str, Any]:
    """Data frames, matrices as (entries, row names, column names), and the classes of the rest."""
    import rdata

    def refused(kind: str) -> Any:
        return lambda *_: Exception(kind)

    classes: dict[Any, Any] = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        **{k: refused(k) for k in R_GRAPHS},
    }
    classes |= dict.fromkeys(("dgCMatrix", "dsCMatrix", "ngCMatrix", "lgCMatrix"), _r_sparse)
    several = content.startswith(b"RD")
    parsed = rdata.parser.parse_data(content, extension=".rda" if several else ".rds")
    value = rdata.conversion.convert(parsed, classes, default_encoding="utf_8")
    variables = value if isinstance(value, dict) else {"data": value}
    return dict(found for key, item in variables.items() for found in _r_values(str(key), item))


R_GRAPHS = ("igraph", "network")


def _r_sparse(_: Any, slots: Any) -> Any:
    import numpy as np
    from scipy import sparse

    values = slots.get("x", np.ones(len(slots["i"])))
    entries = sparse.csc_array((values, slots["i"], slots["p"]), shape=tuple(slots["Dim"]))
    entries.check_format()
    if "uplo" in slots:
        entries = entries + entries.T - sparse.diags_array(entries.diagonal())
    return entries, *(None if names is None else list(names) for names in slots["Dimnames"])


def _r_values(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    import numpy as np
    import pandas as pd

    if isinstance(value, pd.DataFrame | tuple | Exception):
        yield name, value
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from _r_values(f"{name}${key}", item)
    elif isinstance(value, list):
        for k, item in enumerate(value, 1):
            yield from _r_values(f"{name}${k}", item)
    elif getattr(value, "ndim", 0) in (2, 3) and value.dtype.kind in "biuf":
        coords = getattr(value, "coords", {})
        sides = getattr(value, "dims", (None, None))[:2]
        labels = [coords[side].values.tolist() if side in coords else None for side in sides]
        array = getattr(value, "data", value) if hasattr(value, "dims") else value
        array = np.ma.filled(array.astype(float), np.nan)
        layers = [array] if array.ndim == 2 else np.moveaxis(array, 2, 0)
        for k, layer in enumerate(layers, 1):
            title = name if array.ndim == 2 else f"{name}(,,{k})"
            yield title, (_compact(layer), *labels)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    try:
        parsed = globals()[sys.argv[1]](sys.stdin.buffer.read())
        pickle.dump(parsed, sys.stdout.buffer, pickle.HIGHEST_PROTOCOL)
    except MemoryError:
        sys.exit(OUT_OF_MEMORY)
    except ModuleNotFoundError:
        sys.exit(NO_LIBRARY)
