"""The intervals as CSV and LaTeX, and the accepted grid as CSV."""

import csv
import io
from collections.abc import Iterator

from snf_core.exports.floats import table_floats
from snf_core.exports.tabular import tabulars
from snf_core.results import (
    ConfidenceSet,
    GridResult,
    check_wording,
    doubts,
    method_wording,
    size_wording,
    tables,
    wording,
)
from snf_core.results.method import method_of
from snf_core.support.text import spreadsheet_cell

ROWS_A_PIECE = 200_000


def intervals_csv(result: ConfidenceSet) -> bytes:
    """A row a coefficient, unrounded. An empty set has the header alone."""
    table = result.tidy()
    labels = table["coefficient"].map(result.analysis.labels).map(spreadsheet_cell)
    table["coefficient"] = table["coefficient"].map(spreadsheet_cell)
    table["level"] = round(1 - result.analysis.test.alpha, 12)
    table["complete"] = result.complete
    table["assumptions"] = result.assumptions
    table["method"] = result.facts.method
    table["label"] = labels
    table["cautions"] = spreadsheet_cell(" ".join(doubts.for_exports(result)))
    grid = tables.given_grid(result)
    table["grid"] = "given" if grid and not grid.automatic else "automatic" if result.grid else ""
    return for_spreadsheets(table.to_csv(index=False, lineterminator="\n"))


def sizes_csv(result: ConfidenceSet) -> bytes:
    """A row for each quantity and each effect, unrounded, which says whether it is proved."""
    rows = [
        ("quantity", name, found.formula, *found.interval.bounds, "proof")
        for name, found in result.quantities.items()
    ]
    if effects := result.effects:
        rows += [
            ("average_effect", name, size_wording.change(result, name), *ends, "search")
            for name, ends in effects.average.items()
        ]
        links, _ = size_wording.effect_rows(result)[-1]
        rows.append(("links_without", "links_without", links, *effects.links_without, "search"))
    text, doubted = io.StringIO(), spreadsheet_cell(" ".join(doubts.for_exports(result)))
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["kind", "name", "meaning", "lower", "upper", "found_by", "cautions"])
    writer.writerows([*map(spreadsheet_cell, row[:3]), *row[3:], doubted] for row in rows)
    return for_spreadsheets(text.getvalue())


def grid_csv(grid: GridResult) -> Iterator[bytes]:
    """The accepted points, a row each, in pieces: there may be millions."""
    import pyarrow
    import pyarrow.csv

    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(map(spreadsheet_cell, grid.axes))
    yield for_spreadsheets(header.getvalue())
    for start in range(0, grid.accepted, ROWS_A_PIECE):
        rows = pyarrow.Table.from_pandas(grid.table(start, start + ROWS_A_PIECE))
        piece = io.BytesIO()
        pyarrow.csv.write_csv(rows, piece, pyarrow.csv.WriteOptions(include_header=False))
        yield piece.getvalue()


def for_spreadsheets(text: str) -> bytes:
    """Excel needs a byte-order mark to read accents. Plain ASCII goes without, for R and Stata."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def intervals_latex(result: ConfidenceSet) -> str:
    """A table that needs no LaTeX package. Ends are rounded outward, so they stay valid."""
    level = wording.level_text(result)
    own = {} if result.empty else method_of(result).shown_parts(result)
    columns = [result.intervals, *(part.intervals for part in own.values())]
    rows = [
        (result.analysis.labels[name], *(wording.interval_text(of[name]) for of in columns))
        for name in result.intervals
    ]
    headings = ("Coefficient", "Combined" if own else "Interval", *own)
    empty = ("All", "The confidence set is empty: the model is rejected.")
    caption = f"Projections of the joint {level} confidence set"
    blank = [""] * len(own)
    asked = [(name, text, *blank) for name, _, text in tables.quantities(result)[1:]]
    blocks = [[headings], rows or [empty], *filter(None, [asked])]
    parts = tabulars(blocks)
    if result.effects:
        effects = tables.effects(result)
        parts += tabulars([effects[:1], effects[1:]])
    return table_floats(caption, parts, _table_note(result))


def _table_note(result: ConfidenceSet) -> str:
    facts = result.facts
    cells = f", {facts.cells_kept:,} cells" if method_of(result).envelopes_share else ""
    sentences = [
        method_wording.method_text(result),
        "Intervals are outer bounds, rounded outward.",
        *size_wording.notes(result),
        *method_of(result).on_a_rejected_model(result),
        None if result.complete else wording.STOPPED_EARLY,
        f"Scale: {wording.scale_text(result)}.",
        f"{facts.nodes:,} nodes, {facts.links:,} links{cells}{wording.steps_text(result)}.",
        wording.no_effect_text(result),
        result.assumptions,
        *check_wording.all_said(result.checks, result, advise=False),
        *doubts.for_exports(result),
    ]
    return " ".join(filter(None, sentences))
