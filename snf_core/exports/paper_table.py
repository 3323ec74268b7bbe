"""The table of several runs as LaTeX, CSV and Word."""

import csv
import io
import re

from snf_core.exports.latex import as_latex, table_float
from snf_core.exports.tables import for_spreadsheets
from snf_core.results.comparison import PaperTable
from snf_core.support.text import spreadsheet_cell

# More runs than this do not fit across a page, and go on below.
COLUMNS_ACROSS = 4
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def paper_table_latex(table: PaperTable) -> str:
    runs = len(table.blocks[0][0]) - 1
    tabulars = [r"\small" if runs < COLUMNS_ACROSS else r"\footnotesize"]
    tabulars += [r"\setlength{\tabcolsep}{3pt}"] * (runs > 2)
    for first in range(1, runs + 1, COLUMNS_ACROSS):
        count = min(COLUMNS_ACROSS, runs + 1 - first)
        widths = (0.42, 0.24) if count < 3 else (0.3, 0.2) if count == 3 else (0.22, 0.16)
        lines = [r"\par\medskip"] * (first > 1)
        lines.append(rf"\begin{{tabular}}{{@{{}}l{'c' * count}@{{}}}}")
        for block in table.blocks:
            lines.append(r"\hline\noalign{\smallskip}")
            lines += [_row([row[0], *row[first : first + count]], *widths) for row in block]
            lines.append(r"\noalign{\smallskip}")
        tabulars += [*lines, r"\hline", r"\end{tabular}"]
    return table_float(table.title, tabulars, " ".join(table.notes))


def _row(cells: list[str], first: float, other: float) -> str:
    """Words that could outgrow their share of the line are wrapped."""

    def cell(text: str, share: float, align: str) -> str:
        latex = as_latex(text)
        if len(text) <= 75 * share or (latex[0] == latex[-1] == "$"):
            return latex
        return rf"\parbox[t]{{{share}\linewidth}}{{\{align} {latex}\strut}}"

    rest = (cell(text, other, "centering") for text in cells[1:])
    return " & ".join([cell(cells[0], first, "raggedright"), *rest]) + r" \\"


def paper_table_csv(table: PaperTable) -> bytes:
    """The table as it reads. Excel would take a heading "(1)" for −1, so it joins the name."""
    (numbers, headings), *blocks = table.blocks
    first = [
        "",
        *(f"{number} {name}" for number, name in zip(numbers[1:], headings[1:], strict=True)),
    ]
    rows = [first, *(row for block in blocks for row in block)]
    rows += [("Note", note, *[""] * (len(first) - 2)) for note in table.notes]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(spreadsheet_cell, row) for row in rows)
    return for_spreadsheets(text.getvalue())


def paper_table_word(table: PaperTable) -> bytes:
    import docx
    from docx.enum.text import WD_ALIGN_PARAGRAPH
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn
    from docx.shared import Pt

    def rule(side: str) -> object:
        return OxmlElement(f"w:{side}", {qn("w:val"): "single", qn("w:sz"): "6"})

    document = docx.Document()
    document.core_properties.author = document.core_properties.comments = ""
    document.add_paragraph().add_run(table.title).bold = True
    grid = document.add_table(0, len(table.blocks[0][0]))
    for block in table.blocks:
        for place, texts in enumerate(block):
            sides = ["top"] * (place == 0) + ["bottom"] * (place == len(block) - 1)
            for column, (cell, text) in enumerate(zip(grid.add_row().cells, texts, strict=True)):
                paragraph = cell.paragraphs[0]
                paragraph.add_run(_NOT_IN_XML.sub(" ", text)).font.size = Pt(10)
                paragraph.paragraph_format.space_after = Pt(2)
                paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER if column else None
                borders = OxmlElement("w:tcBorders")
                borders.extend(map(rule, sides))
                cell._tc.get_or_add_tcPr().append(borders)
    notes = _NOT_IN_XML.sub(" ", " ".join(table.notes))
    document.add_paragraph().add_run(notes).font.size = Pt(8)
    document.save(content := io.BytesIO())
    return content.getvalue()
