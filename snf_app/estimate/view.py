"""An estimate: its verdict and its numbers, what hidden groups do to it, and how it fits."""

from functools import partial

import streamlit as st

from snf_app import remedies, widgets
from snf_app.estimate import controls
from snf_app.workspace import Run, Work, Workspace
from snf_core.estimation.method import warnings_of, with_quantities
from snf_core.figures import checks as check_figures
from snf_core.figures import estimate as figures
from snf_core.results import estimate_wording as wording
from snf_core.results import what_if_wording
from snf_core.results.estimate_drawing import PATTERNS
from snf_core.results.estimate_findings import EstimateFindings
from snf_core.support.text import escape_markdown


def show(space: Workspace, run: Run) -> None:
    estimate, analysis, stale = run.result.estimate, run.analysis, controls.is_stale(space, run)
    assert estimate is not None
    if stale:
        st.warning(
            "This estimate is stale: the settings or the data have changed since it was made.",
            icon=":material/history:",
        )
    with st.container(key="estimate-headline"):
        said = escape_markdown(wording.headline(estimate, analysis))
        if estimate.converged:
            st.subheader(said, anchor=False)
        else:
            st.error(said, icon=":material/error:")
    if not estimate.converged:
        if not stale:
            offered = wording.remedies(estimate, analysis)
            remedies.buttons(offered, "estimate remedy", retry=partial(controls.start, space))
        return
    widgets.chart(figures.beside_the_others(estimate, analysis, run.result), "estimates")
    kinds = [kind for kind in wording.ASSUMES if run.result.logit or kind != "Ordinary logit"]
    st.caption("  \n".join(f"**{kind}:** {wording.ASSUMES[kind]}" for kind in kinds))
    if differs := wording.disagreement(estimate, run.result):
        st.info(escape_markdown(differs))
    for doubt in (*wording.on_nodes_left_out(estimate), *warnings_of(run.model)):
        st.warning(escape_markdown(doubt), icon=":material/warning:")
    if estimate.groups:
        st.subheader("Could hidden groups explain it?", anchor=False)
        st.markdown(escape_markdown(" ".join(wording.on_groups(estimate, analysis))))
        widgets.chart(figures.by_groups(estimate, analysis), "hidden-groups")
    notes = *wording.on_the_intervals(estimate, analysis), *wording.details(estimate)
    st.caption(escape_markdown(" ".join(notes)))
    _fit(run, estimate)
    _sizes(space, run, estimate)


def _fit(run: Run, estimate: EstimateFindings) -> None:
    st.subheader("How the model fits", anchor=False)
    st.markdown(escape_markdown(wording.verdict(estimate, run.analysis)))
    for column, (name, found) in zip(st.columns(3), estimate.patterns.items(), strict=False):
        with column:
            x, y = PATTERNS[name][run.network.directed], PATTERNS[name][2]
            widgets.chart(check_figures.pattern(found, x, y), f"fitted-{name}")
    st.caption("A band holds nine in ten networks of the fitted model.")


def _sizes(space: Workspace, run: Run, estimate: EstimateFindings) -> None:
    def work() -> EstimateFindings:
        found = with_quantities(run.model, estimate)
        if found is not estimate:
            space.record(partial(Work.with_estimate, key=run.key, estimate=found))
        return found

    panel = widgets.on_request(
        "How large? Standard errors, average effects, sums and ratios", "estimate sizes"
    )
    if not panel.open:
        return
    with panel:
        widgets.table(wording.coefficients(estimate, run.analysis))
        key = run.key, estimate.options, *run.analysis.quantities.values()
        if found := widgets.computed("estimate quantities", key, work):
            widgets.table(what_if_wording.sizes(found, run.analysis))
        st.caption(
            "An effect is the change in the chance of a link, averaged over the pairs of the "
            "fitted model's networks, before any knock-on. Add sums and ratios on the Inversion "
            "page."
        )
