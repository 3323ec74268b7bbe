"""A run's result: the sentence and the intervals first, then what lies behind them."""

import pandas as pd
import streamlit as st

from snf_app import widgets
from snf_app.explore import checks_view
from snf_app.explore.theta_controls import inspect_button
from snf_app.workspace import Run, Workspace
from snf_core import figures
from snf_core.results import ConfidenceSet, GridResult, advice, method_wording, tables, wording
from snf_core.support.text import escape_markdown, number

_END_COLUMNS = (2, 1.3, 1.5, 5, 1.5)


def headline(space: Workspace, run: Run) -> None:
    result = run.result
    widgets.mark_if_stale(space, run)
    if space.is_stale(run):
        st.button("Go back to its settings", on_click=space.restore, args=(run,))
    checks_view.headline(space, run)
    if not result.empty or method_wording.parts(result):
        widgets.chart(figures.intervals(result), "intervals")
    _tests(space, run)
    for note in advice.advice(result):
        st.info(escape_markdown(note), icon=":material/lightbulb:")
    for warning in result.warnings:
        st.warning(escape_markdown(warning), icon=":material/warning:")
    st.caption(
        f"{method_wording.method_text(result)} {escape_markdown(result.assumptions)} The guarantee "
        "is for a model and test fixed in advance. Trying designs until one looks good voids it."
    )


def _tests(space: Workspace, run: Run) -> None:
    result = run.result
    if result.contradiction:
        p_value = wording.p_text(result.contradiction.p_value)
        said = f"No θ is accepted, so the model itself is rejected ({p_value})."
        _with_button(space, run, said, "See the closest fit", result.contradiction.closest)
    elif result.no_effect and (verdict := wording.no_effect_text(result)):
        label = "See why" if result.no_effect.rejected else "See its best fit"
        _with_button(space, run, verdict, label, result.no_effect.best)
    if degrees := wording.df_text(result):
        st.markdown(degrees)


def _with_button(
    space: Workspace, run: Run, said: str, label: str, theta: dict[str, float] | None
) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(escape_markdown(said), width="content")
        if theta and _can_inspect(space, run):
            inspect_button(space, label, theta, "why")


def _can_inspect(space: Workspace, run: Run) -> bool:
    return not (space.is_stale(run) or run.analysis.model.node_effects)


def ends(space: Workspace, run: Run) -> None:
    """For each end: the bound, how near an accepted θ comes, and the cells that hold it there."""
    result = run.result
    if result.empty:
        return
    st.subheader("What holds each end", anchor=False)
    headings, *rows = tables.ends(result)
    with st.container(gap="xxsmall", key="ends"):
        for column, heading in zip(st.columns(_END_COLUMNS), headings, strict=False):
            column.caption(heading)
        for place, (_, _, end) in enumerate(tables.each_end(result)):
            *columns, action = st.columns(_END_COLUMNS, vertical_alignment="center")
            for column, text in zip(columns, rows[place], strict=True):
                column.text(text)
            if end.nearest and _can_inspect(space, run):
                with action:
                    theta = escape_markdown(wording.theta_text(end.nearest))
                    inspect_button(space, "Inspect", end.nearest, f"end {place}", theta)


def details(result: ConfidenceSet) -> None:
    if (grid := result.grid) is not None:
        with st.expander("Grid results"):
            st.caption(
                f"{grid.accepted:,} of {grid.points:,} grid points are accepted"
                f"{'' if grid.complete else ' so far'}. A grid sees the set from inside and "
                "can miss parts of it, so report the certified intervals."
            )
            st.dataframe(_grid_table(result, grid), hide_index=True, placeholder="none")
    with st.expander("The model and test behind this result"):
        st.code(result.summary(), language=None, wrap_lines=True)


def _grid_table(result: ConfidenceSet, grid: GridResult) -> pd.DataFrame:
    """A row an axis: its values, the range accepted, and whether that touches the grid's edge."""
    rows = []
    for name, values in grid.axes.items():
        if name in result.analysis.listed_values:
            continue
        contact = zip(("lower", "upper"), grid.edge_contact.get(name, (False, False)), strict=True)
        accepted = grid.projections.get(name)
        rows.append(
            {
                "Coefficient": name,
                "Grid": f"{len(values):,} values, {number(values[0])} to {number(values[-1])}",
                "Chosen": "automatically" if name in grid.automatic else "by you",
                "Accepted on the grid": " to ".join(number(v, 6) for v in accepted or ()) or None,
                "Touches the grid's edge": " and ".join(s for s, on in contact if on) or "no",
            }
        )
    return pd.DataFrame(rows)
