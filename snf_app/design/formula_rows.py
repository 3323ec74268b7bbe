"""The Design page's rows for computed columns, with a preview that follows the typing."""

from functools import partial

import streamlit as st

from snf_app import widgets
from snf_app.design.controls import action, control
from snf_app.edits import attributes, formulas
from snf_app.edits.columns import Columns
from snf_app.edits.formulas import Kind
from snf_app.state import workspace
from snf_app.words import in_app_words
from snf_core.analysis.expression import as_written
from snf_core.support.errors import SNFError
from snf_core.support.text import escape_markdown, listed

HELP = escape_markdown(
    "Use + - * / ^, log, exp, sqrt, abs, min, max, comparisons such as age >= 18 or "
    'sex == "F", and the words and, or, not.'
)


def row(kind: Kind, name: str, columns: Columns, key: str) -> None:
    of_pairs = kind == "pairs"
    typed, named, removed = st.columns((7, 2.4, 1.4), vertical_alignment="bottom")
    with typed:
        problem = _formula(kind, name, columns, f"{key}-formula")
    rename = formulas.rename_pair_column if of_pairs else attributes.rename
    control(
        named.text_input,
        "Pair column name" if of_pairs else "Attribute name",
        key=f"{key}-name",
        value=name,
        edit=lambda old, new: rename(old, name, new, columns),
    )
    with removed:
        remove = partial(formulas.remove_pair_column if of_pairs else attributes.remove, name=name)
        action("Remove", key=f"{key}-remove", edit=remove, width="stretch")
    others = [as_written(n) for n in (columns.pairs if of_pairs else columns.nodes) if n != name]
    st.caption(escape_markdown(f"Columns: {listed(others, 12)}."))
    try:
        found = formulas.preview(workspace().analysis, columns.network, kind, name)
    except SNFError as error:
        st.warning(escape_markdown(in_app_words(problem or str(error))))
        return
    if problem:
        in_use = getattr(workspace().analysis, kind)[name].formula
        st.warning(escape_markdown(f"{in_app_words(problem)} Until then, {in_use} stays in use."))
        return
    widgets.table(found.rows)
    st.caption(escape_markdown(" ".join([found.summary, *found.warnings])))


def _formula(kind: Kind, name: str, columns: Columns, key: str) -> str | None:
    """The box keeps what is typed, and the analysis takes it once it works. Returns why not."""
    space = workspace()
    in_use = getattr(space.analysis, kind)[name].formula

    def typed() -> None:
        try:
            changed = formulas.with_formula(space.analysis, kind, name, st.session_state[key])
            formulas.preview(changed, columns.network, kind, name)
        except SNFError as error:
            st.session_state[f"{key} state"] = in_use, str(error)
        except KeyError:
            pass  # The row was removed in another tab.
        else:
            space.analysis = changed
            st.session_state[f"{key} state"] = st.session_state[key], None

    seen, problem = st.session_state.get(f"{key} state", (None, None))
    if seen != in_use or key not in st.session_state:
        st.session_state[key], problem = in_use, None
        st.session_state[f"{key} state"] = in_use, None
    st.text_input("Formula", key=key, on_change=typed, live="400ms", help=HELP)
    return problem
