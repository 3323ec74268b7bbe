"""The assumption on the shocks, the statistic, and the distribution behind the critical value."""

import streamlit as st

from snf_app import widgets
from snf_app.design import null_view, procedure_form

space = widgets.page(
    "test", "Choose what to assume and how to test. The defaults suit a first run."
)
widgets.need_design(space)

choices, picture = st.columns(2, gap="large")
with choices:
    procedure_form.shocks(space.analysis)
    procedure_form.method(space.analysis)
    procedure_form.statistic(space.analysis)
    procedure_form.level(space.analysis.test)
with picture:
    with st.container():
        null_view.show(space)
    widgets.link("inversion", "Next: run the inversion")
