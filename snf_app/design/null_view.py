"""The Test page's picture of where the critical value comes from."""

import streamlit as st

from snf_app import widgets
from snf_app.state import Workspace
from snf_core import figures
from snf_core.support.text import number


def show(space: Workspace) -> None:
    model, test = space.model, space.analysis.test
    found = widgets.computed(
        "null", space.key, lambda: (model.null_draws(), model.critical_value()), here="test"
    )
    if found is None:
        return
    draws, critical_value = found
    label = "Critical value, at most" if test.is_constrained else "Critical value"
    st.metric(label, number(critical_value))
    if not len(draws):
        st.caption("It comes from a formula in the cell sizes, so nothing is simulated.")
        return
    widgets.chart(figures.null_distribution(draws, critical_value), "null-distribution")
    said = (
        f"Each of the {len(draws):,} draws is how far chance alone can push the statistic at the "
        "true coefficients, given your cell sizes. No link is used. Coefficients whose statistic "
        "is above the critical value are rejected."
    )
    if test.is_constrained:
        said += (
            " The constraint can lower this value at each θ; the Envelopes page shows by how much."
        )
    st.caption(said)
