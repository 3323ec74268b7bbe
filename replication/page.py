"""The page's tables, and its check of each figure against what is expected."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from string import Template
from typing import Any

import pandas as pd
from scipy.stats import fisher_exact

from replication import paper
from replication.studies import FLOOR, SMALL
from snf_core.study import StudyResult

COVERAGE = 0.95
WIDTH_RATIO = 1.25
SIGN_LEVEL = 0.05
KEYS = ["covariates", "procedure", "method", "coefficient", "n"]
VARIANTS = {"": "", "floor": f", floor {FLOOR}", "weighted": ", size-weighted"}


def page(results: Mapping[str, StudyResult]) -> str:
    tables = [r.table.assign(covariates=r.study.game.covariates) for r in results.values()]
    rows = pd.concat(tables).set_index(KEYS).sort_index()
    template = Template(Path(__file__).with_name("page.md").read_text("utf-8"))
    return template.substitute(
        checks=_checks(rows),
        networks=_networks(pd.concat([results["small"].networks, results["large"].networks])),
        parametric=_parametric(rows),
        other_coefficients=_other_coefficients(rows),
        symmetric=_unknown_law(rows, "symmetric"),
        unrestricted=_unknown_law(rows, "unrestricted"),
        several=_several(rows, results),
        certified=_certified(rows),
    )


def _table(head: str, rows: Iterable[Sequence[object]]) -> str:
    lines = [head, "|".join("---" for _ in head.split("|"))]
    lines += [" | ".join(map(str, row)) for row in rows]
    return "\n".join(f"| {line} |" for line in lines)


def _share(value: float) -> str:
    return f"{value:.2f}"


def _width(value: float) -> str:
    return "∞" if math.isinf(value) else f"{round(value, 3):g}"


def _with_error(row: Any, column: str) -> str:
    error, is_width = row[f"{column}_se"], column == "median_width"
    value = _width(row[column]) if is_width else _share(row[column])
    return f"{value} ± {error:.2f}" if 0 < error < math.inf else value


def _beside(row: Any, theirs: paper.Gamma) -> list[str]:
    return [
        f"{_with_error(row, 'sign_rate')} ({_share(theirs.sign_rate)})",
        f"{_with_error(row, 'median_width')} ({_width(theirs.median_width)})",
        f"{_share(row['vacuous'])} ({_share(theirs.vacuous)})",
    ]


def _gamma_rows(rows: pd.DataFrame, method: str) -> Iterator[tuple[int, str, int, Any]]:
    chosen = rows.xs((method, "gamma"), level=["method", "coefficient"])
    for (covariates, procedure, n), row in chosen.iterrows():
        yield covariates, procedure, n, row


def _name(procedure: str) -> str:
    assumption, _, variant = procedure.partition("_")
    return assumption + VARIANTS[variant]


def _published(covariates: int, procedure: str, n: int) -> paper.Gamma:
    return paper.GAMMA[covariates, procedure.partition("_")[0]][n]


def sign_rate_is_lower(ours: float, count: int, theirs: float) -> bool:
    """Fisher's one-sided exact test: both rates are estimates, and many are exactly 1."""
    samples = (ours, count), (theirs, paper.REPLICATIONS)
    table = [[round(rate * size), size - round(rate * size)] for rate, size in samples]
    return bool(fisher_exact(table, alternative="less").pvalue < SIGN_LEVEL)


def misses(row: Any, theirs: paper.Gamma) -> list[str]:
    found = []
    if row["coverage"] < COVERAGE:
        found.append(f"coverage {_share(row['coverage'])}")
    if sign_rate_is_lower(row["sign_rate"], int(row["replications"]), theirs.sign_rate):
        found.append(f"sign rate {_share(row['sign_rate'])} ({_share(theirs.sign_rate)})")
    if not row["median_width"] <= WIDTH_RATIO * theirs.median_width:
        found.append(f"width {_width(row['median_width'])} ({_width(theirs.median_width)})")
    return found


def _checks(rows: pd.DataFrame) -> str:
    groups: dict[tuple[int, str], list[tuple[int, list[str]]]] = {}
    for covariates, procedure, n, row in _gamma_rows(rows, "grid"):
        missed = misses(row, _published(covariates, procedure, n))
        groups.setdefault((covariates, procedure), []).append((n, missed))
    lines = []
    for (covariates, procedure), sizes in groups.items():
        outside = [f"n = {n:,}: {', '.join(missed)}" for n, missed in sizes if missed]
        met = f"{len(sizes) - len(outside)} of {len(sizes)}"
        lines.append((covariates, _name(procedure), met, "; ".join(outside) or "none"))
    table = _table("Covariates | Procedure | Sizes that meet all three | Exceptions", lines)
    lowest = rows["coverage"].min()
    return f"{table}\n\nThe lowest coverage in any row of this page is {lowest:.2f}."


def _networks(networks: pd.DataFrame) -> str:
    lines = []
    for row in networks.to_dict("records"):
        theirs = paper.NETWORKS[row["n"]]._asdict()
        ranges = (f"{of['density_min']:.3f} to {of['density_max']:.3f}" for of in (row, theirs))
        density, *x = (
            f"{row[key]:.4f} ± {row[f'{key}_se']:.4f} ({theirs[key]:.4f})"
            for key in ("density", "mean_x", "sd_x", "max_x")
        )
        lines.append([f"{row['n']:,}", row["replications"], density, "{} ({})".format(*ranges), *x])
    return _table("n | K | Density | Its range | Mean X | sd X | Max X", lines)


def _parametric(rows: pd.DataFrame) -> str:
    lines = []
    for n, theirs in paper.GAMMA[1, "parametric"].items():
        row, details = rows.loc[1, "parametric", "grid", "gamma", n], paper.DETAILS[n]
        lines.append(
            [
                *(f"{n:,}", int(row["replications"]), _share(row["coverage"])),
                *_beside(row, theirs),
                f"{row['median_width'] / theirs.median_width:.2f}",
                f"{_share(row['edge_lower'])} ({_share(details.edge_lower)})",
                f"{_share(row['edge_upper'])} ({_share(details.edge_upper)})",
            ]
        )
    head = "n | K | Coverage | γ sign | γ width | Vacuous | Width ratio | Lower edge | Upper edge"
    return _table(head, lines)


def _other_coefficients(rows: pd.DataFrame) -> str:
    lines = []
    for n, theirs in paper.DETAILS.items():
        beta, intercept = (rows.loc[1, "parametric", "grid", c, n] for c in ("beta", "intercept"))
        lines.append(
            [
                f"{n:,}",
                f"{_with_error(beta, 'sign_rate')} ({_share(theirs.beta_sign)})",
                f"{_with_error(beta, 'median_width')} ({_width(theirs.beta_width)})",
                f"{_with_error(intercept, 'median_width')} ({_width(theirs.intercept_width)})",
            ]
        )
    return _table("n | β sign | β width | Intercept width", lines)


def _unknown_law(rows: pd.DataFrame, assumption: str) -> str:
    lines = []
    for n in SMALL:
        for variant, statistic in VARIANTS.items():
            key = 1, f"{assumption}_{variant}".rstrip("_"), "grid", "gamma", n
            if key in rows.index:
                row = rows.loc[key]
                name = "size-weighted" if variant == "weighted" else f"maximum{statistic}"
                figures = _beside(row, _published(1, assumption, n))
                lines.append([f"{n:,}", name, int(row["replications"]), *figures])
    return _table("n | Statistic | K | γ sign | γ width | Vacuous", lines)


def _several(rows: pd.DataFrame, results: Mapping[str, StudyResult]) -> str:
    density = {
        (result.study.game.covariates, row["n"]): f"{row['density']:.3f}"
        for result in results.values()
        for row in result.networks.to_dict("records")
    }
    lines = [
        [
            *(k, _name(procedure), f"{n:,}", int(row["replications"]), density[k, n]),
            *_beside(row, _published(k, procedure, n)),
        ]
        for k, procedure, n, row in _gamma_rows(rows, "grid")
        if k > 1
    ]
    return _table("Covariates | Procedure | n | K | Density | γ sign | γ width | Vacuous", lines)


def _certified(rows: pd.DataFrame) -> str:
    lines = []
    for covariates, procedure, n, row in _gamma_rows(rows, "certified"):
        grid = rows.loc[covariates, procedure, "grid", "gamma", n]
        lines.append(
            [
                *(_name(procedure), f"{n:,}", int(row["replications"])),
                *(_width(grid["median_width"]), _with_error(row.round(2), "median_width")),
                *(_share(grid["sign_rate"]), _share(row["sign_rate"])),
                *(_share(row["edge_upper"]), _share(row["unsettled"])),
            ]
        )
    head = "Procedure | n | K | Grid width | Certified width | Grid sign | Certified sign"
    return _table(f"{head} | No upper bound | Unsettled", lines)
