"""Tabulars and their notes as LaTeX floats. A float never breaks, and would lose its last lines."""

import re
from collections.abc import Sequence

from snf_core.exports.latex import as_latex, with_advice_on_fonts
from snf_core.exports.tabular import GUTTER, LINE, PAGE, Part, in_pages, joined, text_width

# The notes' text as a share of the cells' in width, and their lines' distance in points.
NOTE_SIZE, NOTE_BASELINE = 0.9, 9.5


def table_floats(caption: str, tabulars: Sequence[Part], notes: str) -> str:
    """What does not fit on one page goes on in another float, under the same number."""
    sentences = [
        Part(text, NOTE_BASELINE * NOTE_SIZE * text_width(f"{text} ") / LINE)
        for text in re.split(r"(?<=\.) ", notes)
    ]
    pages = list(in_pages(tabulars, PAGE))
    first, *more = in_pages([joined(pages[-1]), *sentences], PAGE)
    texts = [""] * (len(pages) - 1) + [joined(each, " ").latex for each in (first[1:], *more)]
    pages += [[] for _ in more]
    floats = (
        _float(caption, page, text, continued=number > 0)
        for number, (page, text) in enumerate(zip(pages, texts, strict=True))
    )
    return with_advice_on_fonts("".join(floats))


def _float(caption: str, tabulars: Sequence[Part], notes: str, *, continued: bool) -> str:
    lines = [r"\begin{table}[htbp]", r"\centering"]
    if continued:
        lines.append(r"\addtocounter{table}{-1}")
        caption += " (continued)"
    lines.append(rf"\caption{{{as_latex(caption)}}}")
    if tabulars:
        lines += [r"\small", rf"\setlength{{\tabcolsep}}{{{GUTTER / 2:g}pt}}"]
        lines.append(joined(tabulars, "\n\\par\\medskip\n").latex)
    if notes:
        lines += [r"\par\smallskip", rf"\parbox{{\linewidth}}{{\footnotesize {as_latex(notes)}}}"]
    return "\n".join([*lines, r"\end{table}", ""])
