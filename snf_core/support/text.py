"""Numbers as text, and one escape for each kind of place that we write users' text to."""

import math
import re
from collections.abc import Sequence
from typing import TypeVar

Value = TypeVar("Value")

_WORD_JOINER = "\u2060"
_CONTROLS = re.compile(r"[\x00-\x1f\x7f\u2028\u2029]+")
# An underscore inside a word means nothing, and screen readers would speak its backslash.
_MARKDOWN = re.compile(
    r"[\\`*{}\[\]<>#|~$&!:/]|(?<![^\W_])_|_(?![^\W_])|^[-+=]|(?<=\d)[.)](?=\s|$)"
)
# Shortcodes, bare links and arrows are found after escapes are removed, so they need splitting.
_FOUND_IN_PLAIN_TEXT = re.compile(
    r"(?<=:)(?=[\w+\-/]+:|//)|(?<=\bwww)(?=\.)|(?<=\S)(?=@)|(?<=[<>~-])(?=[->=](?:\s|$))",
    re.IGNORECASE,
)
_PLOTLY = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "$": "&#36;", "{": "&#123;"})
_LATEX = str.maketrans(
    {
        **{special: "\\" + special for special in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # After a row's \\, a bare [ or * would be read as its option.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)


def _one_line(text: object) -> str:
    return _CONTROLS.sub(" ", str(text))


def number(value: float, digits: int = 4) -> str:
    """A number for people, with a true minus sign, ∞, and no exponent at everyday sizes."""
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    whole = 10**digits - 0.5 <= abs(value) < 1e9
    return (f"{value:,.0f}" if whole else f"{value + 0.0:.{digits}g}").replace("-", "−")


def listed(names: Sequence[str], most: int = 4) -> str:
    """Such as "a, b and c", or "a, b, c and 72 more"."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def escape_markdown(text: object) -> str:
    """One line that Markdown, Streamlit's dialect included, shows as typed."""
    split = _FOUND_IN_PLAIN_TEXT.sub(_WORD_JOINER, _one_line(text).strip())
    return _MARKDOWN.sub(lambda found: "\\" + found.group(), split)


def escape_plotly(text: object) -> str:
    """One line that a Plotly label or hover template shows as typed: no tags, TeX or %{fields}."""
    return _one_line(text).translate(_PLOTLY)


def escape_latex(text: object) -> str:
    """One line for LaTeX's text mode. Letters outside ASCII are left as they are."""
    return _one_line(text).translate(_LATEX)


def spreadsheet_cell(value: Value) -> Value | str:
    """Put an apostrophe before text that a spreadsheet would run as a formula. Numbers pass."""
    if isinstance(value, str) and (
        value.startswith(("\t", "\r", "\n")) or value.lstrip().startswith(("=", "+", "-", "@"))
    ):
        return "'" + value
    return value
