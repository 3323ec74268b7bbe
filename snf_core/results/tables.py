"""A result as tables of text. The app, the command and the report all show these."""

import math
from collections.abc import Iterator
from html import escape

from snf_core.catalog import METHODS
from snf_core.results import advice, check_wording, method_wording, wording
from snf_core.results.findings import Findings
from snf_core.results.intervals import End
from snf_core.results.methods import THE_BOUND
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


def methods(result: Findings) -> Table:
    """Each method's own intervals, when there are two."""
    own = method_wording.parts(result)
    rows = [
        (name, *(wording.interval_text(part.intervals[name]) for part in own.values()))
        for name in result.analysis.coefficients
    ]
    return [("Coefficient", *own), *(rows if own else [])]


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
        table.append((f"{name}, {which}", bound, attained, held_by(result, name, which) or "–"))
    return table


def held_by(result: Findings, name: str, which: str) -> str:
    """The likelihood bound, the cells that hold this end, or both."""
    methods, cells = method_wording.holders(result, name, which == "upper"), ""
    if method_wording.ENVELOPES in methods:
        found = [result.intervals, result.envelopes.intervals if result.envelopes else {}]
        ends = (getattr(intervals[name], which) for intervals in found if intervals)
        cells = next((wording.listed_cells(end.cells) for end in ends if end.cells), "")
    return ", with ".join(filter(None, [THE_BOUND * (method_wording.LIKELIHOOD in methods), cells]))


def as_html(table: Table) -> str:
    rows = [
        "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row)
        for tag, row in zip(["th"] + ["td"] * len(table), table, strict=False)
    ]
    return f"<table><tr>{'</tr><tr>'.join(rows)}</tr></table>" if len(table) > 1 else ""


def as_text(table: Table) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    rows = [tuple(heading[0].lower() + heading[1:] for heading in table[0]), *table[1:]]
    return (
        [*("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows), ""]
        if len(table) > 1
        else []
    )


def summary(result: Findings) -> str:
    facts = result.facts
    lines = [
        check_wording.headline(result),
        *check_wording.all_said(result.checks),
        "",
        *as_text(intervals(result)),
        *as_text(methods(result)),
        *filter(None, [wording.no_effect_text(result), wording.df_text(result)]),
        method_wording.method_text(result),
        f"Model: {facts.equation}",
        f"Scale: {facts.scale}",
        f"Data: {facts.nodes:,} nodes, {facts.links:,} links, {facts.dyads:,} dyads",
    ]
    if METHODS[facts.method].shares.envelopes:
        lines += [
            f"Cells: {facts.cells_kept:,} of {facts.cells:,} kept at floor {facts.floor:,}; "
            f"{facts.cell_rule}",
            f"Test: {facts.shocks}; {facts.thresholds}",
        ]
    if bound := result.likelihood:
        lines.append(
            f"Likelihood bound: log forecast {bound.log_forecast:.2f}, highest log bound "
            f"{bound.log_bound:.2f}, required {bound.level:.2f}; seed {result.analysis.test.seed}"
        )
    return "\n".join([*lines, *(f"Note: {n}" for n in (*advice.notes(result), *result.warnings))])
