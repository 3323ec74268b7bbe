"""Cells: the groups of dyads within which shocks are counted, and their names."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from snf_core import limits
from snf_core.analysis import Analysis
from snf_core.analysis.data import Column
from snf_core.arrays import Floats, Ints, distinct_rows
from snf_core.catalog import COVARIATE_TERMS
from snf_core.design.missing import NodeColumn
from snf_core.errors import LimitError

MOST_DISCRETE_VALUES = 45
TYPE_BINS = 5


@dataclass(frozen=True, eq=False)
class Dyads:
    """The kinds of dyad under test: two example nodes, how many there are, and their covariates."""

    first: Ints
    second: Ints
    count: Ints
    covariates: dict[str, Floats]


@dataclass(frozen=True, eq=False)
class _Factor:
    """Levels in sorted order: each item's level, and each level's lowest and highest value."""

    name: str
    level: Ints
    low: Floats
    high: Floats
    labels: tuple[str, ...] | None = None

    def label(self, level: int) -> str:
        low, high = self.low[level] + 0.0, self.high[level] + 0.0
        if self.labels is not None:
            return self.labels[int(low)]
        value = f"= {low:.8g}" if low == high else f"{low:.4g} to {high:.4g}"
        return f"{self.name} {value.replace('-', '−')}"

    def is_continuous(self, items: int) -> bool:
        distinct, fractions = len(self.low), bool((self.low % 1).any())
        many = distinct > MOST_DISCRETE_VALUES or (fractions and distinct > max(5, items / 2))
        return self.labels is None and many

    def binned(self, bins: int, weights: Ints | None = None) -> "_Factor":
        """Merge neighbouring levels into bins of about equal weight. Equal values stay together."""
        if len(self.low) <= bins:
            return self
        mass = np.bincount(self.level, weights)
        middle = (np.cumsum(mass) - mass / 2) / mass.sum()
        _, first, merged = np.unique((middle * bins).astype(int), True, True)
        last = np.append(first[1:], len(mass)) - 1
        return _Factor(self.name, merged[self.level], self.low[first], self.high[last])


def _factor(name: str, values: Floats, labels: tuple[str, ...] | None = None) -> _Factor:
    level, example = distinct_rows([values])
    return _Factor(name, level, values[example], values[example], labels)


def assign_cells(
    analysis: Analysis, columns: dict[Column, NodeColumn], dyads: Dyads
) -> tuple[Ints, pd.DataFrame, str]:
    """Each kind of dyad's cell, the cells' (cell, row, column) names, and the rule in words."""
    cells = analysis.cells
    attributes = {key: _factor(c.name, c.values, c.labels) for key, c in columns.items()}
    given = bool(cells.types or cells.covariates)
    names = cells.covariates if given else dyads.covariates
    covariates = {name: _factor(name, dyads.covariates[name]) for name in names}
    if given:
        types = [_as_type(analysis, key, attributes[key]) for key in cells.types]
        values = _bin_continuous(types, list(covariates.values()), dyads, cells.bins)
    else:
        types, values = _default_rule(analysis, attributes, covariates, dyads)
    cell, example = distinct_rows(_keys(types, values, dyads))
    if len(example) > limits.CELLS:
        raise LimitError(
            f"The design has {len(example):,} cells, past the limit of {limits.CELLS:,}. Use fewer "
            "attributes or bins for cells, or cut an attribute into quantile groups.",
            option="cells",
        )
    rule = _rule_text(types, values) + ("" if given else " (the default)")
    return cell, _names(types, values, dyads, example), rule


def _as_type(analysis: Analysis, key: Column, attribute: _Factor) -> _Factor:
    is_category = any(
        key in covariate.inputs and COVARIATE_TERMS[covariate.term].takes == "category"
        for covariate in analysis.covariates.values()
    )
    if is_category or not attribute.is_continuous(len(attribute.level)):
        return attribute
    return attribute.binned(analysis.cells.bins or TYPE_BINS)


def _default_rule(
    analysis: Analysis,
    attributes: dict[Column, _Factor],
    covariates: dict[str, _Factor],
    dyads: Dyads,
) -> tuple[list[_Factor], list[_Factor]]:
    """The finest of three rules that leaves about 20 dyads a cell, in at most 1,000 cells."""
    total = int(dyads.count.sum())
    most = min(max(total // 20, 10), 1000)
    typed = {
        name: covariate.inputs
        for name, covariate in analysis.covariates.items()
        if COVARIATE_TERMS[covariate.term].takes != "dyadic"
        and not covariates[name].is_continuous(total)
    }
    by_types = [attributes[key] for key in dict.fromkeys(sum(typed.values(), ()))]
    others = [factor for name, factor in covariates.items() if name not in typed]
    everything = list(covariates.values())
    for types, values in ((by_types, others), ([], everything)):
        binned = _bin_continuous(types, values, dyads, analysis.cells.bins)
        if _cell_count(types, binned, dyads) <= most or (analysis.cells.bins and not types):
            return types, binned
    bins = max(2, int(most ** (1 / len(everything))))
    return [], [factor.binned(bins, dyads.count) for factor in everything]


def _bin_continuous(
    types: list[_Factor], values: list[_Factor], dyads: Dyads, bins: int | None
) -> list[_Factor]:
    total = int(dyads.count.sum())
    continuous = [factor for factor in values if factor.is_continuous(total)]
    if continuous and bins is None:
        discrete = _cell_count(types, [f for f in values if f not in continuous], dyads)
        room = min(total / 100, 400) / discrete
        bins = min(max(int(room ** (1 / len(continuous))), 3), 50)
    return [f.binned(bins or 1, dyads.count) if f in continuous else f for f in values]


def _cell_count(types: list[_Factor], values: list[_Factor], dyads: Dyads) -> int:
    return len(distinct_rows(_keys(types, values, dyads))[1]) if types or values else 1


def _node_types(types: list[_Factor]) -> Ints:
    return distinct_rows([factor.level for factor in types])[0]


def _keys(types: list[_Factor], values: list[_Factor], dyads: Dyads) -> list[Ints]:
    keys = [factor.level for factor in values]
    if not types:
        return keys
    node_type = _node_types(types)
    a, b = node_type[dyads.first], node_type[dyads.second]
    return [np.minimum(a, b), np.maximum(a, b), *keys]


def _names(
    types: list[_Factor], values: list[_Factor], dyads: Dyads, example: Ints
) -> pd.DataFrame:
    node_type = _node_types(types) if types else None
    seen: Counter[str] = Counter()
    names = []
    for kind in example:
        parts = [factor.label(factor.level[kind]) for factor in values]
        if node_type is None:
            cell, row, column = ", ".join(parts), parts[0], ", ".join(parts[1:]) or "all pairs"
        else:
            ends = sorted((dyads.first[kind], dyads.second[kind]), key=node_type.__getitem__)
            row, other = (", ".join(f.label(f.level[node]) for f in types) for node in ends)
            column = "; ".join([other, *parts])
            cell = f"{row} × {column}"
        seen[cell] += 1
        repeat = f" ({seen[cell]})" if seen[cell] > 1 else ""
        names.append((cell + repeat, row, column + repeat))
    return pd.DataFrame(names, columns=["cell", "row", "column"])


def _rule_text(types: list[_Factor], values: list[_Factor]) -> str:
    def listed(factors: list[_Factor]) -> str:
        return ", ".join(
            f"{f.name} in {len(f.low)} bins" if (f.low < f.high).any() else f.name for f in factors
        )

    parts = [f"pairs of node types by {listed(types)}"] if types else []
    return ", crossed with ".join([*parts, *([f"values of {listed(values)}"] if values else [])])
