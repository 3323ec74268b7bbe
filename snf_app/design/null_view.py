"""The Test page's picture of where the critical value comes from."""

import streamlit as st

from snf_app import widgets
from snf_app.state import Workspace
from snf_core import figures
from snf_core.catalog import METHODS
from snf_core.results.method_wording import fallback_text
from snf_core.support.arrays import Floats
from snf_core.support.text import escape_markdown, number


def show(space: Workspace) -> None:
    model, test = space.model, space.analysis.test

    def work() -> tuple[str, Floats, float] | tuple[str, None, None]:
        if not METHODS[model.method].shares.envelopes:
            return model.method, None, None
        return model.method, model.null_draws(), model.critical_value()

    if (found := widgets.computed("null", space.key, work, here="test")) is None:
        return
    method, draws, critical_value = found
    if method != test.method:
        st.info(escape_markdown(fallback_text(model.no_likelihood or "")))
    if draws is None or critical_value is None:
        st.caption(
            "The likelihood bound needs no critical value. A forecaster predicts each link from "
            "the pairs before it, in an order that the seed fixes. Coefficients are rejected when "
            f"their pseudo-likelihood is below {test.alpha:g} times the chance that it gave to the "
            "whole network."
        )
        return
    label = "Critical value, at most" if model.analysis.is_constrained else "Critical value"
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
    if method == "combined":
        said += (
            f" It is at level {float(test.envelopes_alpha):g}; the likelihood bound has the rest."
        )
    if model.analysis.is_constrained:
        said += (
            " The constraint can lower this value at each θ; the Envelopes page shows by how much."
        )
    st.caption(said)
