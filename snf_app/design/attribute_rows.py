"""The Design page's rows for derived attributes."""

from collections.abc import Callable
from functools import partial

import pandas as pd
import streamlit as st

from snf_app import widgets
from snf_app.design import formula_rows
from snf_app.design.controls import action, control, including, labels
from snf_app.edits import attributes, formulas
from snf_app.edits.attributes import DERIVATIONS, MOST_VALUES_RECODED
from snf_app.edits.columns import Columns
from snf_core.analysis import Analysis
from snf_core.analysis.terms import MISSING
from snf_core.support.text import escape_markdown

GROUPS_LISTED = 8
WIDTHS = (2.6, 2.4, 2, 2.4, 1.4)


def show(analysis: Analysis, columns: Columns) -> None:
    for row, (name, attribute) in enumerate(analysis.attributes.items()):
        with widgets.row(key := f"attribute-{row}"):
            if attribute.formula is None:
                _attribute(analysis, name, columns, key)
            else:
                formula_rows.row("attributes", name, columns, key)
    for row, name in enumerate(analysis.pairs):
        with widgets.row(key := f"pair-column-{row}"):
            formula_rows.row("pairs", name, columns, key)
    buttons: dict[str, tuple[str, Callable[..., Analysis], list[str]]] = {
        "compute-attribute": (
            "Compute an attribute",
            partial(formulas.add, kind="attributes"),
            columns.nodes,
        ),
        "compute-pairs": (
            "Compute a pair column",
            partial(formulas.add, kind="pairs"),
            columns.pairs,
        ),
        "add-attribute": ("Group or recode an attribute", attributes.add, columns.nodes),
    }
    with st.container(horizontal=True):
        for key, (label, add, sources) in buttons.items():
            if sources:
                action(label, key=key, edit=partial(add, columns=columns), icon=":material/add:")


def _attribute(analysis: Analysis, name: str, columns: Columns, row: str) -> None:
    attribute = analysis.attributes[name]
    sources = attributes.sources(analysis, name, columns)
    source, kind = columns.name(attribute.sources[0]), attributes.derivation(attribute)
    values = sources.get(source, pd.Series([]))
    origin, how, groups, named, removed = st.columns(WIDTHS, vertical_alignment="bottom")
    control(
        origin.selectbox,
        "From",
        including(sources, source),
        key=f"{row}-source",
        value=source,
        edit=lambda old, new: attributes.derive(old, name, new, kind, columns),
    )
    control(
        how.selectbox,
        "How",
        including(attributes.derivations(values), kind),
        key=f"{row}-kind",
        value=kind,
        edit=lambda old, new: attributes.derive(old, name, source, new, columns),
        format_func=labels(DERIVATIONS),
    )
    if kind == "quantiles":
        control(
            groups.number_input,
            "Groups",
            key=f"{row}-quantiles",
            value=attribute.quantiles,
            edit=lambda old, new: attributes.change(old, name, quantiles=new),
            step=1,
        )
    control(
        named.text_input,
        "Attribute name",
        key=f"{row}-name",
        value=name,
        edit=lambda old, new: attributes.rename(old, name, new, columns),
    )
    with removed:
        remove = partial(attributes.remove, name=name)
        action("Remove", key=f"{row}-remove", edit=remove, width="stretch")
    if attribute.map is not None and values.nunique() <= MOST_VALUES_RECODED:
        _recoding(name, attribute.map, attributes.value_names(values), row)
    outcome = _outcome(columns.table[name]) if name in columns.table else ""
    st.caption(escape_markdown(f"{DERIVATIONS[kind].help} {outcome}"))


def _recoding(name: str, given: dict[str, str | int | float], values: list[str], row: str) -> None:
    groups = {value: str(given.get(value, value)) for value in values}
    with st.grid(6, min_column_width=130):
        for place, (value, group) in enumerate(groups.items()):
            control(
                st.selectbox,
                escape_markdown(value) + " becomes",
                including(groups.values(), value, MISSING),
                format_func=lambda group: "(missing)" if group == MISSING else group,
                key=f"{row}-value-{place}",
                value=group,
                edit=lambda old, new, value=value: attributes.recode(old, name, value, new),  # type: ignore[misc]
                accept_new_options=True,
            )


def _outcome(values: pd.Series) -> str:
    counts = values.value_counts().sort_index()
    if len(counts) > GROUPS_LISTED:
        return f"It has {len(counts):,} values."
    named = zip(attributes.value_names(values), counts, strict=True)
    return "Nodes: " + ", ".join(f"{count:,} in {value}" for value, count in named) + "."
