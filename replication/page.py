"""The page, made from the CSV files alone. Each $name in page.md is filled in by `page`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd
from scipy.stats import fisher_exact

from replication import tables
from replication.studies import COMPARED, FLOOR, METHODS, REPLICATED

PAGE = tables.FOLDER.with_suffix(".md")
COVERAGE = 0.95
WIDTH_RATIO = 1.25
SIGN_LEVEL = 0.05
VARIANTS = {"": "", "floor": f", floor {FLOOR}", "weighted": ", size-weighted"}

Row = Mapping[Any, Any]


def page() -> str:
    ours = pd.concat(map(tables.read, REPLICATED))
    gamma = _beside_the_paper(ours[ours["coefficient"] == "gamma"])
    grid = gamma[gamma["method"] == "grid"].to_dict("records")
    compared = pd.concat(map(tables.read, COMPARED))
    template = Template(Path(__file__).with_name("page.md").read_text("utf-8"))
    return template.substitute(
        lowest_coverage=_share(ours["coverage"].min()),
        compared=len(grid),
        met=sum(not misses(row) for row in grid),
        logistic=_logistic(gamma),
        exceptions=_exceptions(grid),
        methods=_methods(compared),
        methods_coverage=_share(compared["coverage"].min()),
    )


def _beside_the_paper(ours: pd.DataFrame) -> pd.DataFrame:
    """The paper's columns end in "_paper". Each variant of a procedure gets the same figures."""
    ours = ours.assign(assumption=ours["procedure"].str.partition("_")[0])
    keys = ["covariates", "assumption", "coefficient", "n"]
    both = ours.merge(tables.read("paper"), how="left", on=keys, suffixes=("", "_paper"))
    return both.sort_values(["covariates", "procedure", "n"])


def _table(head: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [head, ["---"] * len(head), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def _share(value: float) -> str:
    return f"{value:.2f}"


def _width(value: float) -> str:
    return "∞" if math.isinf(value) else f"{value:g}"


def _sign_rates(row: Row) -> str:
    return f"{_share(row['sign_rate'])} ({_share(row['sign_rate_paper'])})"


def _widths(row: Row) -> str:
    return f"{_width(row['median_width'])} ({_width(row['median_width_paper'])})"


def _sign_rate_is_lower(row: Row) -> bool:
    """Fisher's one-sided exact test: both rates are estimates, and many are exactly 1."""
    samples = [(row[f"sign_rate{of}"], int(row[f"replications{of}"])) for of in ("", "_paper")]
    counts = [[round(rate * size), size - round(rate * size)] for rate, size in samples]
    return bool(fisher_exact(counts, alternative="less").pvalue < SIGN_LEVEL)


def misses(row: Row) -> list[str]:
    """The figures of this row that fall short of what is expected."""
    found = []
    if row["coverage"] < COVERAGE:
        found.append(f"coverage {_share(row['coverage'])}")
    if _sign_rate_is_lower(row):
        found.append(f"sign rate {_sign_rates(row)}")
    if not row["median_width"] <= WIDTH_RATIO * row["median_width_paper"]:
        found.append(f"width {_widths(row)}")
    return found


def _logistic(gamma: pd.DataFrame) -> str:
    rows = gamma.query("covariates == 1 and procedure == 'parametric'")
    certified = rows[rows["method"] == "certified"].set_index("n")["median_width"].to_dict()
    lines = [
        (
            f"{row['n']:,}",
            row["replications"],
            _sign_rates(row),
            _widths(row),
            _width(round(certified[row["n"]], 2)),
        )
        for row in rows[rows["method"] == "grid"].to_dict("records")
    ]
    return _table(("Nodes", "Networks", "Sign rate", "Grid width", "Certified width"), lines)


def _methods(compared: pd.DataFrame) -> str:
    rows = compared.query("coefficient == 'gamma' and method == 'certified'")
    lines = []
    for (covariates, n), found in rows.groupby(["covariates", "n"]):
        own = found.set_index("procedure").loc[list(METHODS)].to_dict("records")
        figures = [f"{row['median_width']:.1f}, {_share(row['sign_rate'])}" for row in own]
        ratio = _share(own[-1]["median_width"] / own[0]["median_width"])
        lines.append((covariates, f"{n:,}", own[0]["replications"], *figures, ratio))
    methods = ("Envelopes", "Likelihood bound", "Combined", "Combined over envelopes")
    return _table(("Covariates", "Nodes", "Networks", *methods), lines)


def _exceptions(grid: Iterable[Row]) -> str:
    found: dict[tuple[int, str], list[str]] = {}
    for row in grid:
        if missed := misses(row):
            assumption, _, variant = row["procedure"].partition("_")
            key = row["covariates"], assumption + VARIANTS[variant]
            found.setdefault(key, []).append(f"n = {row['n']:,}: {', '.join(missed)}")
    lines = [(*key, "; ".join(sizes)) for key, sizes in found.items()]
    return _table(("Covariates", "Procedure", "Figures that fall short"), lines)
