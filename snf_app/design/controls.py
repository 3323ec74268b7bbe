"""Controls that edit the analysis through a function from the old analysis to the new one."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import streamlit as st

from snf_app.binding import bound, refusal_kept, show_refusal
from snf_app.edits.defaults import keeping_method_valid
from snf_app.state import workspace
from snf_core.analysis import Analysis
from snf_core.catalog.choice import Choice
from snf_core.support.errors import SNFError

T = TypeVar("T")


def control(
    widget: Callable[..., Any],
    *args: Any,
    key: str,
    value: Any,
    edit: Callable[[Analysis, Any], Analysis],
    **options: Any,
) -> Any:
    """`bound`, where an edit sets the analysis to `edit(analysis, new value)`."""

    def change(new: Any) -> None:
        _apply(lambda analysis: edit(analysis, new))

    return bound(widget, *args, key=key, value=value, change=change, **options)


def action(label: str, *, key: str, edit: Callable[[Analysis], Analysis], **options: Any) -> None:
    """A button that sets the analysis to `edit(analysis)`."""

    def pressed() -> None:
        with refusal_kept(key):
            _apply(edit)

    st.button(label, key=key, on_click=pressed, **options)
    show_refusal(key)


def _apply(edit: Callable[[Analysis], Analysis]) -> None:
    space = workspace()
    try:
        space.analysis = keeping_method_valid(space.analysis, edit)
    except KeyError:
        raise SNFError("That term has just been renamed or removed. Try again.") from None


def labels(catalog: Mapping[str, Choice]) -> Callable[[str], str]:
    return lambda key: catalog[key].label


def including(options: Iterable[T], *current: T) -> list[T]:
    """A saved analysis may name what this network lacks. It is shown, so that it can be changed."""
    return list(dict.fromkeys([*options, *current]))
