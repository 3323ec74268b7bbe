"""The intervals as CSV and LaTeX, and the accepted grid as CSV."""

import csv
import io
import re
from collections.abc import Iterator

from snf_core.catalog import METHODS
from snf_core.results import (
    ConfidenceSet,
    GridResult,
    Interval,
    advice,
    check_wording,
    method_wording,
    wording,
)
from snf_core.support.text import escape_latex, spreadsheet_cell

ROWS_A_PIECE = 200_000

_GREEK = {
    "α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ε": "varepsilon", "ζ": "zeta",
    "η": "eta", "θ": "theta", "ι": "iota", "κ": "kappa", "λ": "lambda", "μ": "mu", "ν": "nu",
    "ξ": "xi", "π": "pi", "ρ": "rho", "σ": "sigma", "τ": "tau", "υ": "upsilon", "φ": "phi",
    "χ": "chi", "ψ": "psi", "ω": "omega",
}  # fmt: skip
# pdfLaTeX knows accented letters, but stops at these.
_SYMBOLS = {**_GREEK, "≤": "leq", "≥": "geq", "±": "pm", "×": "times", "∞": "infty"}
_AS_MATH = str.maketrans({"−": "$-$", **{sign: f"$\\{name}$" for sign, name in _SYMBOLS.items()}})


def intervals_csv(result: ConfidenceSet) -> bytes:
    """A row a coefficient, unrounded. An empty set has the header alone."""
    table = result.tidy()
    table["coefficient"] = table["coefficient"].map(spreadsheet_cell)
    table["level"] = round(1 - result.analysis.test.alpha, 12)
    table["complete"] = result.complete
    table["assumptions"] = result.assumptions
    table["method"] = result.facts.method
    return _for_spreadsheets(table.to_csv(index=False, lineterminator="\n"))


def grid_csv(grid: GridResult) -> Iterator[bytes]:
    """The accepted points, a row each, in pieces: there may be millions."""
    import pyarrow
    import pyarrow.csv

    header = io.StringIO()
    csv.writer(header, lineterminator="\n").writerow(map(spreadsheet_cell, grid.axes))
    yield _for_spreadsheets(header.getvalue())
    for start in range(0, grid.accepted, ROWS_A_PIECE):
        rows = pyarrow.Table.from_pandas(grid.table(start, start + ROWS_A_PIECE))
        piece = io.BytesIO()
        pyarrow.csv.write_csv(rows, piece, pyarrow.csv.WriteOptions(include_header=False))
        yield piece.getvalue()


def _for_spreadsheets(text: str) -> bytes:
    """Excel needs a byte-order mark to read accents. Plain ASCII goes without, for R and Stata."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def intervals_latex(result: ConfidenceSet) -> str:
    """A table that needs no LaTeX package. Ends are rounded outward, so they stay valid."""
    level = wording.level_text(result)
    own = {} if result.empty else method_wording.parts(result)
    columns = [result.intervals, *(part.intervals for part in own.values())]
    rows = [
        " & ".join([_latex_text(name), *(_latex_interval(of[name]) for of in columns)]) + " \\\\"
        for name in result.intervals
    ]
    empty = "\\multicolumn{2}{c}{The confidence set is empty: the model is rejected.} \\\\"
    lines = [
        "\\begin{table}[htbp]",
        "\\centering",
        f"\\caption{{Projections of the joint {_latex_text(level)} confidence set}}",
        f"\\begin{{tabular}}{{l{'c' * len(columns)}}}",
        "\\hline",
        " & ".join(["Coefficient", "Combined" if own else "Interval", *own]) + " \\\\",
        "\\hline",
        *(rows or [empty]),
        "\\hline",
        "\\end{tabular}",
        "\\par\\smallskip",
        f"\\parbox{{0.8\\linewidth}}{{\\footnotesize {_latex_text(_table_note(result))}}}",
        "\\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _table_note(result: ConfidenceSet) -> str:
    facts = result.facts
    cells = f", {facts.cells_kept:,} cells" if METHODS[facts.method].shares.envelopes else ""
    sentences = [
        method_wording.method_text(result),
        "Intervals are outer bounds, rounded outward.",
        *advice.on_a_rejected_model(result),
        None if result.complete else wording.STOPPED_EARLY,
        f"Scale: {facts.scale}.",
        f"{facts.nodes:,} nodes, {facts.links:,} links{cells}.",
        wording.no_effect_text(result),
        result.assumptions,
        *check_wording.all_said(result.checks),
    ]
    return " ".join(filter(None, sentences))


def _latex_text(text: str) -> str:
    return escape_latex(text).translate(_AS_MATH)


def _latex_interval(interval: Interval) -> str:
    text = wording.interval_text(interval).replace("−", "-").replace("∞", "\\infty")
    if interval.normalized:
        return re.sub(r"[+-]1", r"$\g<0>$", text)
    return f"${text}$"
