"""The top of the Design page: whatever stands in the design's way."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from snf_app import widgets
from snf_app.data.overview import MISSING_RULES
from snf_app.design.controls import action
from snf_app.edits.columns import Columns
from snf_app.state import Workspace
from snf_core.catalog import STRATEGIC_TERMS
from snf_core.design import Design, attribute_table
from snf_core.support.errors import SNFError
from snf_core.support.text import escape_markdown

# These stand beside their terms already.
CAVEATS = {term.caveat for term in STRATEGIC_TERMS.values()}


def columns_of(space: Workspace) -> Columns:
    network = space.model.network
    try:
        return Columns(network, attribute_table(network, space.analysis))
    except SNFError:
        # `checked_design` shows the error. The controls that can mend it must still be drawn.
        return Columns(network, network.attributes)


def mark_if_default(space: Workspace) -> None:
    if space.analysis.covariates and space.design_is_default:
        st.info(
            "This starting design uses the first suitable attribute. Make it your own below.",
            icon=":material/lightbulb:",
        )


def checked_design(space: Workspace, columns: Columns, top: DeltaGenerator) -> Design | None:
    """The design, or None. What concerns the cells is said here, and all the rest in `top`."""
    if not space.analysis.covariates:
        with top:
            st.info("The model needs a covariate: a fact about a pair that links do not change.")
            if not space.analysis.data.nodes or columns.has_only_ids:
                widgets.link("data", "Add a table of node attributes")
        return None
    model = space.model
    job = widgets.job_for("design", space.key, lambda: model.design)
    error = job.error
    option = (error.option or "") if error else ""
    if error and not option.startswith("cells"):
        design = None
        st.caption("The cells appear once the message at the top of the page is resolved.")
        with top:
            widgets.show_error(error, here="design")
    else:
        design = widgets.outcome(job, "design", here="design")
    if option == "cells.floor":
        action(
            "Use the automatic floor",
            key="automatic-floor",
            edit=lambda old: old.updated(cells={"floor": None}),
        )
    with top:
        if option == "data.missing" or space.analysis.data.missing != "error":
            _missing_rule()
        for warning in design.warnings if design else ():
            if warning not in CAVEATS:
                st.warning(escape_markdown(warning), icon=":material/warning:")
    return design


def _missing_rule() -> None:
    widgets.setting(
        st.radio,
        "data.missing",
        "When a value that the design uses is missing",
        list(MISSING_RULES),
        format_func=MISSING_RULES.get,
        horizontal=True,
    )
