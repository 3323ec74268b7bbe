"""A result as tables of text. The app, the command and the report all show these."""

import math
from collections.abc import Iterator
from html import escape

from snf_core.results import wording
from snf_core.results.findings import Findings
from snf_core.results.intervals import End
from snf_core.support.text import number

# The first row holds the headings.
Table = list[tuple[str, ...]]


def intervals(result: Findings) -> Table:
    def on_grid(name: str) -> str:
        ends = result.grid.projections.get(name, ()) if result.grid else ()
        return " to ".join(number(end, 6) for end in ends) or ("none" if result.grid else "not run")

    rows = [
        (name, wording.interval_text(interval), interval.sign or "undetermined", on_grid(name))
        for name, interval in result.intervals.items()
    ]
    return [("Coefficient", "Certified interval", "Sign", "Accepted on the grid"), *rows]


def each_end(result: Findings) -> Iterator[tuple[str, str, End]]:
    """Each (coefficient, "lower" or "upper", end), strategic ones first and none fixed at ±1."""
    for name in sorted(result.intervals, key=lambda name: name not in result.analysis.strategic):
        if not (interval := result.intervals[name]).normalized:
            yield name, "lower", interval.lower
            yield name, "upper", interval.upper


def ends(result: Findings) -> Table:
    """A row for each of `each_end`."""
    table: Table = [("End", "Certified bound", "Farthest accepted", "Held in place by")]
    for name, which, end in each_end(result):
        bound = wording.rounded_bounds(result.intervals[name])[which == "upper"].replace("-", "−")
        bound = "none found" if math.isinf(end.bound) else bound
        attained = "none found" if end.attained is None else number(end.attained)
        table.append((f"{name}, {which}", bound, attained, wording.listed_cells(end.cells) or "–"))
    return table


def as_html(table: Table) -> str:
    rows = [
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for tag, row in zip(["th"] + ["td"] * len(table), table, strict=False)
    ]
    return f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>" if len(table) > 1 else ""


def as_text(table: Table) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in table]
    return [lines[0].lower(), *lines[1:], ""] if len(table) > 1 else []


def summary(result: Findings) -> str:
    facts = result.facts
    lines = [
        wording.headline(result),
        "",
        *as_text(intervals(result)),
        *filter(None, [wording.no_effect_text(result), wording.df_text(result)]),
        f"Model: {facts.equation}",
        f"Scale: {facts.scale}",
        f"Data: {facts.nodes:,} nodes, {facts.links:,} links, {facts.dyads:,} dyads",
        f"Cells: {facts.cells_kept:,} of {facts.cells:,} kept at floor {facts.floor:,}; "
        f"{facts.cell_rule}",
        f"Test: {facts.shocks}; {facts.thresholds}",
        *(f"Note: {note}" for note in (*wording.notes(result), *result.warnings)),
    ]
    return "\n".join(lines)
