"""The Compare page: sets of runs made in the background, and any runs side by side."""

from collections.abc import Sequence

import streamlit as st

from snf_app import widgets
from snf_app.explore import paper_table, variants
from snf_app.jobs import Job
from snf_app.workspace import Run, Workspace
from snf_core import figures
from snf_core.analysis import Analysis
from snf_core.catalog import AGGREGATORS
from snf_core.model import Model
from snf_core.support.errors import SNFError
from snf_core.support.progress import Progress, stop_if_cancelled
from snf_core.support.text import escape_markdown

_JOB = "compare"
_SHOWN = "compare runs"
_STRATEGIC, _ALL = "Strategic coefficients", "All coefficients"
_HELP = {
    "Methods": "Gao and Li's envelopes, our likelihood bound, and the two combined.",
    "Laws": "Logistic, normal and Laplace shocks.",
    "Seeds": "Four seeds, to see how much they matter. Report the first, and not the best.",
    "Weaker assumptions": "A known law of the shocks, a log-concave one, a symmetric one, and any.",
    "Aggregators": "Each way of combining violations that is valid under your assumption.",
    "Floors": "Your floor, no floor, and floors that drop the smallest quarter and half of cells.",
}


def start_set(space: Workspace, name: str) -> None:
    """Run a set of `variants.SETS`, but for runs already made. The job gives what went wrong."""
    model, uploads = space.model, space.uploads

    def run_one(job: Job[list[str]], analysis: Analysis, count: str) -> Run:
        if (run := space.run_of(analysis, model.network)) and run.result.complete:
            return run

        def report(step: Progress) -> None:
            job.report(Progress(f"Run {count}: {step.stage}", step.fraction))

        result = Model(analysis, model.network).confidence_set(report, job.stop)
        return space.add_run(result, model.network, uploads)

    def work(job: Job[list[str]]) -> list[str]:
        analyses, numbers, problems = variants.SETS[name](model), [], []
        for place, analysis in enumerate(analyses, start=1):
            stop_if_cancelled()
            try:
                numbers.append(run_one(job, analysis, f"{place} of {len(analyses)}").number)
                _pick(space, numbers)
            except SNFError as error:
                problems.append(f"{_described(analysis)} could not be run. {error}")
        if len(analyses) == 1:
            problems.append("This model leaves no other choice of that kind that is worth a run.")
        return problems

    space.start(_JOB, work, space.key)


def _described(analysis: Analysis) -> str:
    test, floor = analysis.test, analysis.cells.floor
    parts = [test.restriction.label, AGGREGATORS[test.chosen_aggregator].label]
    return ", ".join([*parts, f"floor {floor:,}"] if floor else parts)


def sets(space: Workspace) -> bool:
    """The one-click sets and their progress. Says whether one is running."""
    job = space.jobs.get(_JOB)
    running = job is not None and job.running
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption("Compare over:", width="content")
        for name in variants.SETS:
            st.button(
                name,
                help=_HELP[name],
                icon=":material/play_arrow:",
                disabled=running,
                on_click=start_set,
                args=(space, name),
            )
    if job is not None and running:
        widgets.progress(job, _JOB, lambda _: _so_far(space))
    elif job is not None and job.key == space.key:
        if job.error is not None:
            widgets.show_error(job.error)
        for problem in job.result or ():
            st.warning(escape_markdown(problem))
    return running


def _so_far(space: Workspace) -> None:
    if runs := _shown(space):
        widgets.table(*paper_table.table_of(runs).blocks)


def _pick(space: Workspace, numbers: list[int]) -> None:
    space.choices[_SHOWN] = {run.number: run.number in numbers for run in space.runs}


def _shown(space: Workspace) -> list[Run]:
    """The runs that were picked, and those made since on the present files."""
    picked = space.choices.get(_SHOWN, {})
    runs = [run for run in space.runs if picked.get(run.number, run.uploads == space.uploads)]
    return sorted(runs, key=lambda run: run.number)


def side_by_side(space: Workspace) -> None:
    everything = sorted(space.runs, key=lambda run: run.number)
    if not everything:
        st.info("There is nothing to compare yet. Pick a set above; every run you make joins them.")
        return
    names = dict(zip((run.number for run in everything), variants.names(everything), strict=True))
    runs = _shown(space)
    widgets.bound(
        st.multiselect,
        "Runs to compare",
        list(names),
        key=_SHOWN,
        value=[run.number for run in runs],
        change=lambda picked: _pick(space, picked),
        format_func=names.get,
    )
    if runs:
        _figure(runs)
        paper_table.show(space, runs)
        _manage(space, runs, names)


def _figure(runs: Sequence[Run]) -> None:
    which = widgets.choice(
        st.segmented_control,
        "compare coefficients",
        _STRATEGIC,
        "Coefficients",
        options=[_STRATEGIC, _ALL],
        required=True,
        label_visibility="collapsed",
    )
    every = [n for run in runs for n in (*run.analysis.strategic, *run.analysis.coefficients)]
    results = dict(zip(variants.names(runs), (run.result for run in runs), strict=True))
    widgets.chart(figures.comparison(results, every if which == _ALL else None), "comparison")
    if len({run.result.facts.scale for run in runs}) > 1:
        st.info(
            "These runs measure the coefficients in different units, so each unit has its own "
            "axis. Compare signs across axes, and widths only within one.",
            icon=":material/straighten:",
        )
    if len({run.network.key for run in runs}) > 1:
        st.info("These runs are on different data.", icon=":material/hub:")


def _manage(space: Workspace, runs: Sequence[Run], names: dict[int, str]) -> None:
    by_number = {run.number: run for run in runs}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        options = {"options": list(by_number), "format_func": names.get, "width": 360}
        number = widgets.choice(st.selectbox, "compare run", runs[0].number, "One run", **options)
        if st.button("Open it, with its settings"):
            space.restore(by_number[number])
            widgets.go_to("inversion")
        st.button("Remove it", on_click=space.remove_run, args=(by_number[number],))
