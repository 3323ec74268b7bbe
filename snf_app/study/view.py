"""The Study page's controls and results."""

import streamlit as st

from snf_app import widgets
from snf_app.design.formation_view import KINDS
from snf_app.state import Workspace
from snf_core.catalog import SHOCKS
from snf_core.figures.study import sign_and_width
from snf_core.simulation.shocks import LAWS
from snf_core.study import Study, StudyResult, run_study
from snf_core.study.plan import PRESETS
from snf_core.support.errors import SNFError

JOB = "study"
SIZES = [50, 100, 200, 400, 800, 1600]
MAX_REPLICATIONS = 200


def chosen_study() -> Study | None:
    """Draw the controls, and return the study that they describe if it is a valid one."""
    left, right = st.columns(2)
    with left:
        sizes = widgets.choice(
            st.pills,
            "study.sizes",
            [100, 200, 400],
            "Network sizes",
            options=SIZES,
            selection_mode="multi",
            format_func="{:,}".format,
        )
    with right:
        procedures = widgets.choice(
            st.multiselect,
            "study.procedures",
            ["parametric"],
            "What is assumed of the shocks",
            options=list(PRESETS),
            format_func=lambda name: PRESETS[name].label,
        )
    settings = _settings()
    if not sizes or not procedures:
        st.info("Choose at least one size and one assumption.")
        return None
    try:
        return Study(sizes=sizes, procedures=procedures, **settings)
    except SNFError as error:
        widgets.show_error(error)
        return None


def _settings() -> dict[str, object]:
    first, second, third, fourth, fifth = st.columns(5)
    with first:
        count = widgets.choice(
            st.number_input, "study.count", 10, "Networks of each size", 2, MAX_REPLICATIONS
        )
    with second:
        gamma = widgets.choice(
            st.number_input,
            "study.gamma",
            16.0,
            "True strategic effect γ",
            step=1.0,
            format="%g",
            help="On the share of common friends. The paper has 16. Well above that, nearly "
            "everyone links and little can be learnt.",
        )
    with third:
        errors = widgets.choice(
            st.selectbox,
            "study.errors",
            "logistic",
            "True law of the shocks",
            options=list(LAWS),
            format_func=lambda name: SHOCKS[name].label,
        )
    with fourth:
        spread = widgets.choice(
            st.number_input,
            "study.node_effects",
            0.0,
            "Spread of popularity",
            min_value=0.0,
            step=0.25,
            format="%g",
            help="The standard deviation of each node's own effect. The paper assumes 0, so above "
            "that the sets need not cover the truth.",
        )
    with fifth:
        seed = widgets.choice(st.number_input, "study.seed", 0, "Seed", min_value=0)
    kind = widgets.choice(
        st.radio,
        "study.kind",
        "joint",
        "How does a link form?",
        options=list(KINDS),
        format_func=lambda key: KINDS[key].label,
        horizontal=True,
    )
    certified = widgets.choice(
        st.checkbox,
        "study.certified",
        False,
        "Also find certified intervals (slower)",
        help="The paper reports a grid, which can miss accepted values. Certified intervals are "
        "what this app reports for your own data.",
    )
    return {
        "replications": count,
        "certified": count if certified else 0,
        "seed": seed,
        "game": {
            "gamma": gamma,
            "errors": errors,
            "node_effects": spread,
            "consent": kind == "consent",
            "directed": kind == "directed",
        },
    }


def run_button(space: Workspace, study: Study | None) -> None:
    def start() -> None:
        if study is not None:
            space.start(JOB, lambda _: run_study(study), study.model_dump_json())

    job = space.jobs.get(JOB)
    busy = job is not None and job.running
    st.button("Run the study", type="primary", on_click=start, disabled=study is None or busy)


def outcome(space: Workspace, study: Study | None) -> None:
    """The progress, the error or the result of the last study."""
    job = space.jobs.get(JOB)
    if job is None:
        return
    if job.running:
        widgets.progress(job, JOB)
    elif job.error is not None:
        widgets.show_error(job.error)
    elif job.result is None or not job.result.replications:
        st.info("The study was cancelled, and has no results.")
    else:
        if study is None or job.key != study.model_dump_json():
            st.warning("This result is stale: the settings have changed since it was run.")
        _result(job.result)


def _result(result: StudyResult) -> None:
    if not result.complete:
        planned = result.study.replications * len(result.study.sizes)
        st.info(f"The study was cancelled after {len(result.replications)} of {planned} networks.")
    widgets.chart(sign_and_width(result), "sign-rate-and-width")
    st.dataframe(result.readable(), hide_index=True)
    axis = result.study.game.analysis.grid["gamma"]
    st.caption(
        "Bars and brackets are Monte Carlo standard errors. Coverage is the share of networks "
        "whose 95% set holds the truth. The edges are the shares that reach an end of the grid "
        f"({axis.start:g} to {axis.stop:g}), or are unbounded if certified; a vacuous set does so "
        "on both sides. For larger studies, use the command `snf study`."
    )
    st.download_button(
        "Download the table (CSV)", result.to_csv(), "study.csv", "text/csv", on_click="ignore"
    )
