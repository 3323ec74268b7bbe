"""Splitting delimited text into cells, and finding out which mark delimits it."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import islice

from snf_core.reading.vocabulary import is_id_name

DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "pipes", ",": "commas", " ": "spaces"}
SNIFFED_ROWS = 100
LONE_NUMBER = re.compile(r"[-+]?\d+([.,]\d+)?")


def records(text: str, delimiter: str) -> Iterator[tuple[list[str], int]]:
    """Each row's cells, and the position where the next row starts.

    A quote that does not enclose a whole cell is part of the text, as in `"Bud" Smith`.
    """
    start = 0
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        line = text[start:end]
        if '"' in line:
            cells, end = _quoted_record(text, start, delimiter)
        elif delimiter == " ":
            cells = [cell for cell in line.replace("\t", " ").split(" ") if cell]
        else:
            cells = line.split(delimiter)
        start = end + 1
        yield cells, start


@cache
def _cell_pattern(delimiter: str) -> re.Pattern[str]:
    marks = r" \t" if delimiter == " " else re.escape(delimiter)
    before, after = (r"[ \t]*+", "") if delimiter == " " else (" *+", " *+")
    end = rf"{after}(?=[{marks}\n]|\Z)"
    doubled, backslashed = r'"((?:[^"]++|"")*+)"', r'"((?:[^"\\\n]++|\\.)*+)"'
    bare = (before if delimiter == " " else "") + rf"([^{marks}\n]*+)"
    return re.compile(f"{before}{doubled}{end}|{before}{backslashed}{end}|{bare}")


def _quoted_record(text: str, start: int, delimiter: str) -> tuple[list[str], int]:
    cells = []
    while found := _cell_pattern(delimiter).match(text, start):
        doubled, backslashed, bare = found.groups()
        if doubled is not None:
            cells.append(doubled.replace('""', '"'))
        elif backslashed is not None:
            cells.append(backslashed.replace('\\"', '"'))
        elif bare or delimiter != " ":
            cells.append(bare)
        start = found.end() + 1
        if text[found.end() : start] in ("\n", ""):
            break
    return cells, start - 1


def find_delimiter(head: str) -> str:
    """The mark that cuts the most rows into the same number of cells."""
    uncommented = re.sub(r"(?m)^[ \t]*[#%].*\n?", "", head)
    text = uncommented if uncommented.count("\n") > 1 else head
    text = re.sub(r"(?m)^[ \t]*\n", "", text)
    # A mark inside a quoted cell delimits nothing, even where spaces stand between the cells.
    text = re.sub(r'(?<!\S)"[^"\n]*"(?!\S)', "text", text)
    rows = {
        mark: [cells for cells, _ in islice(records(text, mark), SNIFFED_ROWS)]
        for mark in DELIMITERS
        if mark in text or mark == " "
    }
    agreement = {mark: _agreement(cut) for mark, cut in rows.items()}
    spaced = agreement.pop(" ")
    best = max(agreement, key=agreement.__getitem__, default=",")
    marked = agreement.get(best, 0)
    if 0 < marked < 0.8:
        # The lines of an adjacency list have no length in common.
        best = max(agreement, key=lambda mark: sum(len(row) > 1 for row in rows[mark]))
    if marked and spaced >= marked and _spaces_also_delimit(rows[" "], rows[best], best):
        return " "
    # Names hold spaces more often than any other mark, so spaces must win clearly.
    one_column = bool(rows[" "]) and len(rows[" "][0]) == 1 and is_id_name(rows[" "][0][0])
    return " " if spaced > 2 * marked and not one_column else best


def _agreement(rows: list[list[str]]) -> float:
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return max(widths.values(), default=0) / max(len(rows), 1)


def _spaces_also_delimit(spaced: list[list[str]], marked: list[list[str]], mark: str) -> bool:
    """Commas may be decimal commas, and tabs may be mixed with spaces."""
    cells = [cell for row in spaced[len(spaced) // 2 :] for cell in row]
    if mark == ",":
        return all(LONE_NUMBER.fullmatch(cell) for cell in cells if "," in cell)
    filled = [cell for row in marked[len(marked) // 2 :] for cell in row if cell.strip()]
    return mark == "\t" and len(cells) > len(filled) and all(map(LONE_NUMBER.fullmatch, cells))
