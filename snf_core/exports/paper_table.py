"""The table of several runs as LaTeX, CSV and Word."""

import csv
import io
import re

from snf_core.exports.floats import table_floats
from snf_core.exports.tables import for_spreadsheets
from snf_core.exports.tabular import tabulars
from snf_core.results.comparison import PaperTable
from snf_core.support.text import spreadsheet_cell

_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def paper_table_latex(table: PaperTable) -> str:
    return table_floats(table.title, tabulars(table.blocks), " ".join(table.notes))


def paper_table_csv(table: PaperTable) -> bytes:
    """The table as it reads. Excel would take a lone "(1)" for −1, so no bracket stands alone."""
    (numbers, headings, *kinds), *blocks = table.blocks
    first = [
        "",
        *(f"{number} {name}" for number, name in zip(numbers[1:], headings[1:], strict=True)),
    ]
    rows = [first, *kinds]
    rows += [[cell.replace("\n", " ") for cell in row] for block in blocks for row in block]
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
            sides = [side for side, at in (("top", 0), ("bottom", len(block) - 1)) if at == place]
            for column, (cell, text) in enumerate(zip(grid.add_row().cells, texts, strict=True)):
                paragraph = cell.paragraphs[0]
                lines = (_NOT_IN_XML.sub(" ", line) for line in text.split("\n"))
                paragraph.add_run("\n".join(lines)).font.size = Pt(10)
                paragraph.paragraph_format.space_after = Pt(2)
                paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER if column else None
                borders = OxmlElement("w:tcBorders")
                borders.extend(map(rule, sides))
                cell._tc.get_or_add_tcPr().append(borders)
    notes = _NOT_IN_XML.sub(" ", " ".join(table.notes))
    document.add_paragraph().add_run(notes).font.size = Pt(8)
    document.save(content := io.BytesIO())
    return content.getvalue()
