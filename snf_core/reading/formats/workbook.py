"""A sheet of a spreadsheet workbook to a table."""

import io
import re
import zipfile
from collections.abc import Sequence

import pyarrow as pa

from snf_core.reading import limits
from snf_core.reading.formats.header import SAMPLE_ROWS, build_table, find_layout
from snf_core.reading.formats.sources import choose_part
from snf_core.reading.load_log import File, counted
from snf_core.reading.table import Table, text_column
from snf_core.support.errors import SNFError
from snf_core.support.progress import report

FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*+(?<!/)>')


def read_workbook(content: bytes, file: File) -> Table:
    from python_calamine import CalamineWorkbook

    try:
        _check_size(content, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
    except SNFError:
        raise
    except Exception:  # Damage surfaces as errors of the zip, XML and workbook layers alike.
        raise file.damaged("workbook") from None
    filled = [name for name, sheet in sheets.items() if sheet.height]
    sheet = sheets[choose_part(filled, "sheet", file)]
    limits.check_shape(file.name, sheet.height, sheet.width, limits.SHEET_CELLS)
    report(f"Reading {file.name}", 0.5)
    rows = _without_comments(sheet.to_python(), file)
    layout = find_layout([list(map(_as_text, row)) for row in rows[:SAMPLE_ROWS]], file)
    body = [row for row in rows[layout.start :] if any(cell != "" for cell in row)]
    columns = zip(*body, strict=True) if body else [()] * len(layout.names)
    return build_table(layout, [_column(cells) for cells in columns], file)


def _check_size(content: bytes, file: File) -> None:
    """A sheet is held as a full rectangle, so one far-off cell can exhaust the memory."""
    if not content.startswith(b"PK"):
        return
    archive = zipfile.ZipFile(io.BytesIO(content))
    unpacked = sum(member.file_size for member in archive.infolist())
    limits.check_bytes(file.name, unpacked, limits.MARKUP_BYTES, " for an unpacked workbook")
    cells = 0
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            width = height = 0
            widest = b""
            for found in FILLED_CELL.finditer(archive.read(name)):
                height = max(height, int(found[2]))
                if (len(found[1]), found[1]) > (len(widest), widest):
                    widest = found[1]
            for letter in widest:
                width = 26 * width + letter - ord("A") + 1
            limits.check_shape(file.name, height, width, limits.SHEET_CELLS)
            cells += height * width
            limits.check_shape(file.name, cells, 1, limits.SHEET_CELLS)


def _without_comments(rows: list[list], file: File) -> list[list]:
    kept = [
        row
        for row in rows
        if not (str(row[0]).startswith(("# ", "% ")) and all(cell == "" for cell in row[1:]))
    ]
    if len(kept) < len(rows):
        file.note(f"skipped {counted(len(rows) - len(kept), 'comment line')}.")
    return kept


def _as_text(cell: object) -> str:
    # A spreadsheet keeps 15 digits, so a longer number must not pass for an exact integer.
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e15:
        return str(int(cell))
    return str(cell)


def _column(cells: Sequence[object]) -> pa.ChunkedArray:
    kinds = {type(cell) for cell in cells if cell != ""}
    if kinds and kinds <= {int, float}:
        numbers = [None if cell == "" else float(cell) for cell in cells]  # type: ignore[arg-type]
        return pa.chunked_array([numbers], pa.float64())
    return text_column([_as_text(cell) for cell in cells])
