"""An error that blocks the work: in view, in the app's words, and with its remedy as a control."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import streamlit as st

from snf_app import navigation
from snf_app.binding import bound
from snf_app.state import workspace
from snf_app.words import MISSING_RULES, in_app_words
from snf_core.support.errors import SNFError
from snf_core.support.text import escape_markdown

_PAGE_OF_TABLE = {
    "data": "data",
    **dict.fromkeys(("attributes", "pairs", "covariates", "strategic", "cells"), "design"),
    **dict.fromkeys(("test", "model"), "test"),
    **dict.fromkeys(("grid", "search"), "inversion"),
}
# The button that resolves an option, and the change that it makes.
_BUTTONS: dict[str, tuple[str, dict[str, Any]]] = {
    "cells.floor": ("Use the automatic floor", {"cells": {"floor": None}}),
    "cells": ("Use automatic cells", {"cells": {"types": (), "covariates": (), "bins": None}}),
    "test.method": (
        "Use the envelopes",
        {"test": {"method": "envelopes"}, "model": {"node_effects": False}},
    ),
    "model.node_effects": ("Turn node effects off", {"model": {"node_effects": False}}),
}


def begin_page() -> None:
    st.session_state["problems shown"] = itertools.count()


@contextmanager
def blocking() -> Iterator[int]:
    """A box that stays in view while the page scrolls. It yields its number on the page."""
    number = next(st.session_state["problems shown"])
    with st.container(key=f"blocking-{number}", gap="xsmall"):
        yield number


def show_error(error: SNFError, *, here: str | None = None) -> None:
    """Without a control for it, link to the page that resolves it, unless that page is `here`."""
    option = error.option or ""
    with blocking() as number:
        st.error(escape_markdown(in_app_words(str(error))), icon=":material/error:")
        if option == "data.missing":
            missing_rule(f"remedy-missing-{number}")
        elif not _button(option, f"remedy-{number}"):
            page = _PAGE_OF_TABLE.get(option.split(".")[0])
            if page and page != here:
                navigation.link(page, f"Resolve it on the {navigation.PAGES[page].title} page")


def mark_refused(key: object) -> None:
    """Take the sidebar's ticks away, if these settings are the ones in use."""
    space = workspace()
    if key == space.key != space.refused:
        space.refused = key
        st.rerun()


def missing_rule(key: str) -> None:
    space = workspace()

    def change(rule: str) -> None:
        space.analysis = space.analysis.updated(data={"missing": rule})

    bound(
        st.radio,
        "When a value that the design uses is missing",
        list(MISSING_RULES),
        key=key,
        value=space.analysis.data.missing,
        change=change,
        format_func=MISSING_RULES.get,
        horizontal=True,
    )


def _button(option: str, key: str) -> bool:
    space = workspace()
    label, changes = _BUTTONS.get(option, ("", {}))
    if (mended := space.analysis.updated(**changes)) == space.analysis:
        return False
    st.button(label, key=key, type="primary", on_click=setattr, args=(space, "analysis", mended))
    return True
