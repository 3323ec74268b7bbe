"""Where things stand: the steps that are done, and whether the work is saved."""

import streamlit as st

from snf_app import keeping
from snf_app.binding import bound, refusal_kept, show_refusal
from snf_app.workspace import Workspace
from snf_core.support.text import escape_markdown

KEPT_OFFERED = 3


def standing(space: Workspace, page: str) -> None:
    job = space.run_job
    watched = job if job and job.running else None

    @st.fragment(run_every=1 if watched else None)
    def show() -> None:
        if watched and not watched.running:
            st.rerun()
        with st.container(key="standing", gap="xsmall"):
            for icon, text in _steps(space, page):
                st.caption(f":material/{icon}: {text}")

    show()
    if not space.is_empty:
        # Saving a project redraws nothing, so the page that offers it has to look.
        st.fragment(_saving, run_every=2 if page == "export" and space.unsaved else None)(space)


def _steps(space: Workspace, page: str) -> list[tuple[str, str]]:
    network, analysis, run, job = space.network, space.analysis, space.run, space.run_job
    done, undone = "check_circle", "radio_button_unchecked"
    if network is None:
        return [(undone, "No network yet")]
    if page == "data" and space.files_pending:
        return [(undone, "The new files are not read yet")]
    size, count = f"{network.nodes:,} nodes, {network.links:,} links", len(analysis.covariates)
    if space.refused == space.key:
        return [(undone, size), ("error", "A problem blocks the run")]
    if job and job.running:
        result = undone, "Running…"
    elif run is None:
        result = undone, "Not run yet"
    elif space.is_stale(run):
        result = undone, "Result is stale"
    else:
        result = (done, "Result is current") if run.result.complete else (undone, "Stopped early")
    return [
        (done, size),
        (done if count else undone, f"{count or 'No'} covariate{'s' * (count > 1)}"),
        (done, f"Shocks: {analysis.test.restriction.label}"),
        result,
    ]


def _saving(space: Workspace) -> None:
    keeper = keeping.keeper_of(space)
    with st.container(key="saving", gap="xxsmall"):
        if keeper and keeper.problem:
            st.caption(f":red[:material/error:] Not saved: {escape_markdown(keeper.problem)}.")
        elif keeper or not space.unsaved:
            st.caption(":material/save: All work is saved")
        else:
            st.caption(":orange[:material/edit:] Unsaved work")
        bound(
            st.toggle,
            "Keep on this computer",
            key="keep",
            value=keeper is not None,
            change=lambda on: (keeping.start if on else keeping.stop)(space),
            help="Saves your data, settings and results as they change, and offers them when the "
            "app next starts. Turning this off deletes them. They are not encrypted, and go to "
            + escape_markdown(keeping.folder()),
        )


def offer_kept_work(space: Workspace) -> bool:
    """Says whether some was reopened."""
    for number, kept in enumerate(keeping.on_offer()[:KEPT_OFFERED] if space.is_empty else []):
        key = f"kept-{number}"
        with st.container(key=key, border=True, horizontal=True, vertical_alignment="center"):
            when = f"{kept.when.day} {kept.when:%B %Y, %H:%M}"
            st.markdown(f"Work kept on this computer: **{escape_markdown(kept.what)}** ({when}).")
            reopen = st.button("Reopen", key=f"{key}-open", type="primary")
            delete = st.button("Delete", key=f"{key}-delete")
        with refusal_kept(key):
            if reopen:
                keeping.reopen(space, kept.path)
                return True
            if delete:
                keeping.delete(kept.path)
                st.rerun()
        show_refusal(key)
    return False
