"""A first design for a network, picked from its attributes alone so that every page works."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from snf_core.analysis import Analysis
from snf_core.catalog import COVARIATE_TERMS
from snf_core.network import Network

MOST_CATEGORIES = 30
# Past this size a continuous covariate makes a first run slow, so the default groups it.
MOST_NODES_UNGROUPED = 500


def with_default_design(analysis: Analysis, network: Network) -> Analysis:
    """The data and the assumption of `analysis`, with one covariate if the network offers any."""
    test = analysis.test.replace(normalize=None, thresholds="auto")
    return Analysis(data=analysis.data, test=test, **next(_candidates(network), {}))


def is_default(analysis: Analysis, suggested: Analysis | None) -> bool:
    """Whether the user has left the design as it was suggested, or as it began."""
    tables = ("attributes", "covariates", "strategic", "cells")
    return all(getattr(analysis, t) == getattr(suggested or Analysis(), t) for t in tables)


def fits(analysis: Analysis, network: Network) -> bool:
    """Whether the network has every column that the design names."""
    on_nodes = [*(a.source for a in analysis.attributes.values()), *analysis.cells.types]
    on_pairs: list[str | int] = [term.of for term in analysis.strategic.values() if term.of]
    for covariate in analysis.covariates.values():
        dyadic = COVARIATE_TERMS[covariate.term].takes == "dyadic"
        (on_pairs if dyadic else on_nodes).extend(covariate.inputs)
    columns = network.attributes.columns
    known = {*columns, *analysis.attributes, *range(1, len(columns) + 1)}
    return known.issuperset(on_nodes) and set(network.dyadic).issuperset(on_pairs)


def is_numeric(values: pd.Series) -> bool:
    return pd.api.types.is_numeric_dtype(values)


def looks_like_id(values: pd.Series) -> bool:
    """Whether every node has its own name or whole number."""
    return values.is_unique and (not is_numeric(values) or bool((values % 1 == 0).all()))


def _candidates(network: Network) -> Iterator[dict[str, Any]]:
    """Complete columns before those with gaps, and among them categories before numbers."""
    table = network.attributes
    usable = [str(n) for n in table if table[n].nunique() > 1 and not looks_like_id(table[n])]
    for name in sorted(usable, key=lambda n: (table[n].hasnans, not _is_category(table[n]))):
        values = table[name]
        if _is_category(values):
            yield {"covariates": {f"same_{name}": {"term": "same", "of": name}}}
        elif is_numeric(values):
            grouped = network.nodes > MOST_NODES_UNGROUPED and values.nunique() > MOST_CATEGORIES
            of = f"{name}_group" if grouped else name
            yield {
                "attributes": {of: {"from": name, "quantiles": 5}} if grouped else {},
                "covariates": {f"{name}_gap": {"term": "absdiff", "of": of}},
            }


def _is_category(values: pd.Series) -> bool:
    return values.nunique() <= (2 if is_numeric(values) else MOST_CATEGORIES)
