"""Rows of text as LaTeX tabulars that fit the text of a plain article, with no package."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from snf_core.exports.latex import as_latex
from snf_core.results.tables import Table, stacked

# In points: a plain article's line, the space between two columns, and an em of \small text.
LINE, GUTTER, EM = 345, 8, 9.4
# A plain article's page less a caption, a line of \small text, and the space between two parts.
PAGE, BASELINE, PART_GAP = 510, 11, 6
LONGEST_WORD = 14
LEAST_FIRST_COLUMN = LINE / 4

# Widths in ems, rounded up. Any other character counts as 1.
_WIDTHS = {
    **dict.fromkeys("abcdeghknopqsuvxyz_", 0.56),
    **dict.fromkeys('0123456789“”"', 0.5),
    **dict.fromkeys(" ()-frt", 0.4),
    **dict.fromkeys(".,:;[]ijl’'", 0.3),
    **dict.fromkeys("ABCDEFGHIJKLNOPQRSTUVXYZ−+=mw", 0.8),
}


class Part(NamedTuple):
    """LaTeX that stays on one page, and about how many points high it is."""

    latex: str
    height: float


def tabulars(blocks: Sequence[Table]) -> list[Part]:
    """`blocks` have a rule between them, and the first has the headings.

    Columns that do not fit across, and rows that do not fit a page, go on under those headings.
    """
    blocks = [[(" ".join(row[0].split()), *row[1:]) for row in block] for block in blocks]
    rows = [line for block in blocks for row in block for line in stacked(row)]
    first, *columns = zip(*rows, strict=True)
    found = []
    for across in _groups(first, columns):
        widths = _column_widths([first, *(columns[k] for k in across)])
        own = [[(row[0], *(row[1 + k] for k in across)) for row in block] for block in blocks]
        headings, *body = (_block(block, widths) for block in own)
        head = joined(headings)
        start = rf"\begin{{tabular}}{{@{{}}l{'c' * len(across)}@{{}}}}"
        for page in in_pages([row for block in body for row in block], PAGE - head.height):
            whole = joined([head, *page])
            latex = "\n".join([start, whole.latex, r"\hline", r"\end{tabular}"])
            found.append(Part(latex, whole.height + PART_GAP))
    return found


def in_pages(parts: Sequence[Part], room: float) -> Iterator[list[Part]]:
    page: list[Part] = []
    for part in parts:
        if page and sum(each.height for each in (*page, part)) > room:
            yield page
            page = []
        page.append(part)
    yield page


def joined(parts: Sequence[Part], between: str = "\n") -> Part:
    return Part(between.join(part.latex for part in parts), sum(part.height for part in parts))


def _block(rows: Table, widths: Sequence[float]) -> list[Part]:
    """A part for each row. The first has the rule above it."""
    parts = []
    for cells in rows:
        # A second row would start below a label that wraps, away from its value.
        lines = [cells] if text_width(cells[0]) > widths[0] + 1e-6 else list(stacked(cells))
        height = BASELINE * sum(max(map(_line_count, line, widths)) for line in lines)
        parts.append(Part("\n".join(_row(line, widths) for line in lines), height))
    parts[0] = joined([Part(r"\hline\noalign{\smallskip}", 3.4), parts[0]])
    parts[-1] = joined([parts[-1], Part(r"\noalign{\smallskip}", 3)])
    return parts


def _line_count(text: str, room: float) -> int:
    count = 0
    for line in text.split("\n"):
        count, used = count + 1, 0.0
        for word in line.split() if text_width(line) > room + 1e-6 else ():
            if used and used + text_width(word) > room:
                count, used = count + 1, 0.0
            count += int(text_width(word) // (room + 1e-6))
            used += text_width(f"{word} ")
    return count


def _groups(first: Sequence[str], columns: Sequence[Sequence[str]]) -> Iterator[range]:
    """As few groups of columns as fit, of about equal size."""
    room = LINE - max(_least(first), min(_natural(first), LEAST_FIRST_COLUMN))
    fit = max(int(room // (max(map(_least, columns)) + GUTTER)), 1)
    size = math.ceil(len(columns) / math.ceil(len(columns) / fit))
    for start in range(0, len(columns), size):
        yield range(start, min(start + size, len(columns)))


def _column_widths(columns: Sequence[Sequence[str]]) -> list[float]:
    """Each gets the least that it needs, and a share of the rest by how much more it could use."""
    least, natural = list(map(_least, columns)), list(map(_natural, columns))
    least[0] = max(least[0], min(natural[0], LEAST_FIRST_COLUMN))
    spare = LINE - GUTTER * (len(columns) - 1) - sum(least)
    share = min(max(spare, 0) / max(sum(natural) - sum(least), 1e-9), 1)
    return [low + share * (high - low) for low, high in zip(least, natural, strict=True)]


def _row(cells: Sequence[str], widths: Sequence[float]) -> str:
    def cell(text: str, width: float, align: str) -> str:
        if text_width(text) <= width + 1e-6 and "\n" not in text:
            return as_latex(text)
        # No text that we typeset has this character, and `as_latex` leaves it alone.
        long = re.compile(rf"\S{{{LONGEST_WORD}}}(?=\S)")
        lines = (
            as_latex(line if _is_math(line) else long.sub("\\g<0>\u200b", line))
            for line in text.split("\n")
        )
        latex = r"\par ".join(lines).replace("\u200b", r"\allowbreak{}")
        return rf"\parbox[t]{{{width / LINE:.3f}\linewidth}}{{\{align} {latex}\strut}}"

    aligns = ["raggedright", *["centering"] * (len(cells) - 1)]
    return " & ".join(map(cell, cells, widths, aligns)) + r" \\"


def _natural(column: Sequence[str]) -> float:
    return max(map(text_width, column))


def _least(column: Sequence[str]) -> float:
    """Mathematics is never broken, and a word only when it is very long."""
    pieces = (
        [text] if _is_math(text) else re.findall(rf"\S{{1,{LONGEST_WORD}}}", text)
        for text in column
    )
    return max((text_width(piece) for own in pieces for piece in own), default=0)


def _is_math(text: str) -> bool:
    latex = as_latex(text)
    return latex.count("$") == 2 and latex[0] == latex[-1] == "$"


def text_width(text: str) -> float:
    """An exponent is set as a power of ten, which is wider."""
    powers = len(re.findall(r"\de−?\d", text))
    return EM * (sum(_WIDTHS.get(character, 1.05) for character in text) + 2 * powers)
