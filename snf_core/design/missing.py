"""The attributes that a design uses, and what becomes of their missing values."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from snf_core.analysis import Analysis
from snf_core.analysis.data import NOT_TESTED, UNTESTED, Column
from snf_core.analysis.terms import FILLED_MARK
from snf_core.design.attributes import Attributes, examples, is_numeric, lost_values, value_text
from snf_core.design.gaps import attribute_uses, in_the_index, lower_median, remedies_for_gaps
from snf_core.network import Network
from snf_core.support.arrays import Bools, Floats
from snf_core.support.errors import SNFError


@dataclass(frozen=True, eq=False)
class NodeColumn:
    """An attribute as numbers: its values when `labels` is None, else codes into `labels`.

    `value_labels` name some of the values of a column of numbers.
    """

    name: str
    values: Floats
    labels: tuple[str, ...] | None
    value_labels: Mapping[float, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class UsedAttributes:
    """`kept` marks the nodes that stay. Of those, `skipped` ones have their pairs left untested.

    The `filled` ones have a made-up value in the index.
    """

    columns: dict[Column, NodeColumn]
    kept: Bools
    skipped: Bools
    filled: Bools
    steps: tuple[str, ...]
    warnings: tuple[str, ...]


def used_attributes(network: Network, analysis: Analysis) -> UsedAttributes:
    needs_numbers = attribute_uses(analysis)
    policy = analysis.data.missing
    attributes = Attributes(network, analysis.attributes)
    incomplete, filled = np.zeros((2, network.nodes), bool)
    warnings, steps, fillers = [], [], {}
    for column, user in needs_numbers.items():
        values = attributes.numbers(column, user) if user else attributes.get(column)
        absent = values.isna().to_numpy() & network.has_row
        if not absent.any():
            continue
        count = f'"{values.name}" is missing for {absent.sum():,} of {network.nodes:,} nodes'
        if policy == "error" or (policy == "category" and user):
            lost = lost_values(attributes.lost, (s.name for s in attributes.sources_of(column)))
            raise SNFError(
                f"{lost}{count}: {examples(network.ids[absent][:5].tolist())}. Supply the values, "
                "or say what to do without them.",
                option="data.missing",
                remedies=remedies_for_gaps(network, analysis),
            )
        if policy == "fill":
            typical = fillers[column] = _typical(values, bool(user))
            shown = attributes.value_labels(column).get(typical) or value_text(typical)
            given = f"the median, {shown}" if user else f'the commonest value, "{shown}"'
            warnings.append(f"{count}; they are given {given}.")
            steps.append(f'{absent.sum():,} nodes with no "{values.name}" are given {given}')
            filled |= absent & in_the_index(analysis, column)
            continue
        warnings.append(f"{count}; {_OUTCOMES[policy]}.")
        incomplete |= absent & (policy != "category")
    if warnings and not fillers:
        steps.append(_STEPS[policy].format(f"{incomplete.sum():,}"))
    if network.without_row is not None:
        steps.append(_WITHOUT_ROW[policy == "drop"].format(f"{network.without_row.sum():,}"))
        incomplete |= network.without_row
    if (~incomplete).sum() < 2:
        raise SNFError("Fewer than two nodes have every attribute that is used. Use other ones.")
    kept = ~incomplete if policy == "drop" else np.ones(network.nodes, bool)
    if not kept.all():
        attributes = Attributes(network.keeping(kept), analysis.attributes)
    columns = {}
    for column, user in needs_numbers.items():
        values = attributes.numbers(column, user) if user else attributes.get(column)
        if column in fillers:
            values = values.fillna(fillers[column])
        has_gaps = policy == "category" and values[~incomplete[kept]].hasnans
        columns[column] = _as_numbers(values, has_gaps, attributes.value_labels(column))
    if filled.any() and in_the_index(analysis, FILLED_MARK):
        columns[FILLED_MARK] = NodeColumn("values", filled * 1.0, ("as given", "filled in"))
    said = (*warnings, *attributes.warnings)
    return UsedAttributes(columns, kept, incomplete[kept], filled[kept], tuple(steps), said)


_OUTCOMES = {
    "drop": "they are dropped with their links, and no longer count as anyone's friends. The "
    "guarantee then holds only for a game among the remaining nodes: leaving their pairs untested "
    "is safer",
    "skip": f"their pairs are {UNTESTED}, and they still count as friends",
    "category": 'they form the category "(missing)"',
}
_AS_FRIENDS = f"count as friends, but their dyads are {NOT_TESTED}"
_STEPS = {
    "drop": "{} nodes with a missing attribute are dropped with their links",
    "skip": "{} nodes with a missing attribute " + _AS_FRIENDS,
    "category": "a missing attribute is a category of its own",
}
_WITHOUT_ROW = {
    False: "{} nodes outside the node table " + _AS_FRIENDS,
    True: "{} nodes outside the node table are dropped with their links",
}


def _typical(values: pd.Series, is_amount: bool) -> Any:
    """The median of an amount, and the commonest of other values."""
    if values.isna().all():
        raise SNFError(f'No node has a value of "{values.name}" to fill in. Use another column.')
    if is_amount:
        return lower_median(values.to_numpy(float, na_value=np.nan), np.ones(len(values), int))
    return values.mode().iloc[0]


def _as_numbers(
    values: pd.Series, missing_is_category: bool, named: Mapping[float, str]
) -> NodeColumn:
    name = str(values.name)
    if is_numeric(values) and not missing_is_category:
        numbers = values.to_numpy(float, na_value=np.nan)
        # Skipped nodes need some value; their pairs never reach a cell.
        numbers = np.where(np.isnan(numbers), np.nanmin(numbers), numbers)
        return NodeColumn(name, numbers, None, named)
    codes, distinct = pd.factorize(values, sort=True)
    labels = (*(named.get(value) or value_text(value) for value in distinct), "(missing)")
    return NodeColumn(name, np.where(codes < 0, len(distinct), codes).astype(float), labels)
