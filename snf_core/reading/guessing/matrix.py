"""Recognising an adjacency matrix, and turning it into pairs."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from snf_core.reading import limits
from snf_core.reading.guessing.ids import counting, match
from snf_core.reading.guessing.pairs import Pairs
from snf_core.reading.guessing.values import Values
from snf_core.reading.load_log import File, LoadLog, counted, examples, quoted
from snf_core.reading.table import Table, among, cell_text, matches
from snf_core.reading.vocabulary import MISSING_NUMBER, NO, YES, is_number, named_ends
from snf_core.support.arrays import Floats, Ints

ALWAYS_A_MATRIX = 8
ZERO = r"(?i)0([.,]0*(e\+0+)?)?|false|no"
ONE = r"(?i)1([.,]0*(e\+0+)?)?|true|yes"


def matrix_pairs(table: Table) -> Pairs | None:
    """The pairs of a table that is a matrix; None for a list."""
    file, data = table.file, table.file.data
    stated = data.layout if file.role == "edges" else None
    columns_given = file.role == "edges" and not (data.source is None and data.target is None)
    if stated == "list" or (stated is None and (columns_given or _has_ends(table))):
        return None
    if not table.named and file.setting("header") is None and _opens_with_labels(table):
        table = table.promoted()
    labelled = len(table.columns) == table.rows + 1
    names = table.names[labelled:]
    if len(names) != table.rows or not (stated or _looks_square(table, names, labelled)):
        _refuse_if_misshapen(table, stated is not None)
        return None
    table.show()
    ids, names = _labels(table, names, labelled)
    numbered = ids is None or (table.named and _are_default_names(table.names[labelled:]))
    ids = counting(1, table.rows) if ids is None else ids
    pairs = _pairs(file, ids, *_entries(table, names, ids))
    return replace(pairs, numbered=numbered and ids.equals(counting(1, table.rows)))


def array_pairs(matrix: Any, file: File) -> Pairs:
    """A dense or sparse matrix from Python. Its nodes count from 0."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise file.error(f"a matrix must be square, and this has the shape {matrix.shape}.")
    limits.check_nodes(file.name, matrix.shape[0])
    if isinstance(matrix, np.ndarray):
        rows, columns = np.nonzero(matrix if file.role == "edges" else np.ones_like(matrix))
        values = matrix[rows, columns]
    else:
        entries = matrix.tocsr().tocoo()
        rows, columns, values = entries.row, entries.col, entries.data
    ids = counting(0, matrix.shape[0])
    return replace(_pairs(file, ids, rows, columns, values.astype(np.float64)), numbered=True)


def _has_ends(table: Table) -> bool:
    if not table.named or (ends := named_ends(table.names[:20])) is None:
        return False
    # Nodes may be called i and j.
    return among(table.labels(table.names[0]).texts, ends).sum() < 2


def _opens_with_labels(table: Table) -> bool:
    """Numbers can label a matrix, so its header may have been taken for data."""
    width = len(table.columns)
    if width < 4 or table.rows not in (width, width + 1):
        return False
    first = table.row(0)
    if table.rows > width:
        return len(set(first)) == width and _looks_square(table.sliced(1), table.names, False)
    labels = table.labels(table.names[0]).cells[1:].to_pylist()
    same = first[1:] == labels and len(set(labels)) == width - 1
    return same and _looks_square(table.sliced(1), table.names[1:], False, strictly=True)


def _looks_square(table: Table, names: list[str], labelled: bool, strictly: bool = False) -> bool:
    """A short edge list can be square by chance, but seldom with a matrix's diagonal."""
    if len(names) < 2 or (labelled and len(table.labels(table.names[0]).texts) < table.rows):
        return False
    if labelled and table.named:
        row_labels = table.labels(table.names[0]).texts
        if (match(pa.array(names), row_labels) >= 0).mean() > 0.5:
            return True
    if len(names) >= ALWAYS_A_MATRIX and not strictly:
        return all(is_number(cell) or cell in MISSING_NUMBER for cell in table.row(0)[labelled:])
    diagonal = [cell_text(table.columns[name], k) for k, name in enumerate(names)]
    blank = all(re.fullmatch(ZERO, cell) or cell in MISSING_NUMBER for cell in diagonal)
    return (blank and len(names) > 2) or all(_is_binary(table, name) for name in names)


def _is_binary(table: Table, name: str) -> bool:
    texts = table.labels(name).texts
    return bool((matches(texts, f"{ZERO}|{ONE}") | among(texts, MISSING_NUMBER)).all())


def _refuse_if_misshapen(table: Table, stated: bool) -> None:
    """A matrix that lost rows or columns must not pass for an edge list."""
    names = table.names
    if not stated and (len(names) < 4 or table.rows < 2):
        return
    first = table.labels(names[0])
    headed = (
        table.named and (match(first.texts, pa.array(names[1:], pa.string())) >= 0).mean() > 0.5
    )
    binary = all(_is_binary(table, name) for name in names[1:ALWAYS_A_MATRIX])
    if stated or headed or binary or (len(names) >= ALWAYS_A_MATRIX and _mostly_zeros(table)):
        raise table.file.error(
            f"as a matrix it is not square, with {counted(table.rows, 'row')} and "
            f"{counted(len(names), 'column')}. Check that it is complete; if it is an edge list, "
            'set layout = "list".',
            "layout",
        )


def _mostly_zeros(table: Table) -> bool:
    columns = [table.labels(name) for name in table.names[1:3]]
    return all(matches(cells.texts, ZERO)[cells.codes].mean() > 0.5 for cells in columns)


def _are_default_names(names: list[str]) -> bool:
    """V1, V2, … as R and Stata name the columns of a matrix without labels."""
    stem = re.sub(r"\d+$", "", names[0])
    return stem in ("V", "v", "X", "var", "c") and names == [
        f"{stem}{k + 1}" for k in range(len(names))
    ]


def _labels(table: Table, names: list[str], labelled: bool) -> tuple[pa.Array | None, list[str]]:
    """The ids in the order of the rows, and the columns in that same order."""
    if not labelled:
        return (pa.array(names) if table.named and not _are_default_names(names) else None), names
    first = table.labels(table.names[0])
    ids = first.cells
    if len(first.texts) < table.rows:
        raise table.file.error("two rows of the matrix have the same label. Make them distinct.")
    if not table.named:
        return ids, names
    found = match(ids, pa.array(names))
    if (found < 0).any():
        # R rewrites column names: 101 as X101, and "Ann Lee" as Ann.Lee.
        mangled = [re.sub(r"^(?=[\W\d_])", "X", text) for text in ids.to_pylist()]
        loose = match(_folded(mangled), _folded(names))
        found = np.where(found >= 0, found, loose)
    if (found >= 0).all() and len(set(found)) == len(found):
        return ids, [names[at] for at in found]
    if _are_default_names(names):
        return ids, names
    raise table.file.error(
        f"the matrix has rows without a column of the same label: "
        f"{examples(ids.filter(found < 0).to_pylist())}. Give rows and columns the same labels; "
        'if it is an edge list, set layout = "list".',
        "layout",
    )


def _folded(labels: list[str]) -> pa.Array:
    return pa.array([re.sub(r"[^\w.]", ".", label).casefold() for label in labels])


def _entries(table: Table, names: list[str], ids: pa.Array) -> tuple[Ints, Ints, Floats]:
    # Remarks on each of thousands of columns would bury the report.
    quiet = replace(table, file=replace(table.file, log=LoadLog()))
    reader = Values(quiet)
    rows, values = [], []
    for position, name in enumerate(names):
        numbers = reader.numbers(name)
        if numbers is None:
            raise _not_a_number(quiet, name, ids, position)
        rows.append(np.flatnonzero((numbers != 0) | (table.file.role != "edges")).astype(np.int32))
        values.append(numbers[rows[-1]])
    columns = np.repeat(np.arange(len(names), dtype=np.int32), [len(found) for found in rows])
    return np.concatenate(rows), columns, np.concatenate(values)


def _not_a_number(table: Table, name: str, ids: pa.Array, column: int) -> Exception:
    cells = table.labels(name)
    readable = matches(cells.texts, r"-?\d+(\.\d+)?") | among(
        cells.texts, MISSING_NUMBER | YES | NO
    )
    row = int(np.argmin(readable[cells.codes]))
    return table.file.error(
        f"the entry in row {quoted(ids[row])}, column {quoted(ids[column])} is "
        f"{quoted(cells.text(row))}, which is not clearly a number. Correct it, or set decimal.",
        "decimal",
    )


def _pairs(file: File, ids: pa.Array, rows: Ints, columns: Ints, values: Floats) -> Pairs:
    file.describe(f"{len(ids):,} × {len(ids):,} matrix")
    unknown = np.isnan(values)
    mutual = None
    if file.role == "edges":
        file.log.columns["layout"] = "matrix"
        _refuse_missing(file, ids, rows[unknown], columns[unknown])
        keep = ~unknown & (values != 0)
        rows, columns, values = rows[keep], columns[keep], values[keep]
        if _is_symmetric(len(ids), rows, columns, values):
            upper = rows <= columns
            rows, columns, values = rows[upper], columns[upper], values[upper]
            mutual = np.ones(len(rows), bool)
    name = "weight" if file.role == "edges" else file.name.partition(".")[0]
    table = Table(file, {name: pa.chunked_array([values])})
    return Pairs(ids, rows, columns, table, mutual=mutual)


def _refuse_missing(file: File, ids: pa.Array, rows: Ints, columns: Ints) -> None:
    off = np.flatnonzero(rows != columns)
    if len(off):
        raise file.error(
            f"the matrix has {counted(len(off), 'missing value')}, such as in row "
            f"{quoted(ids[rows[off[0]]])}, column {quoted(ids[columns[off[0]]])}. Write 0 where "
            "there is no link, and remove nodes whose links are not known."
        )
    if len(rows):
        file.note("empty entries on the diagonal were ignored.")


def _is_symmetric(size: int, rows: Ints, columns: Ints, values: Floats) -> bool:
    from scipy import sparse

    matrix = sparse.csr_array((values, (rows, columns)), shape=(size, size))
    return not (matrix != matrix.T).nnz
