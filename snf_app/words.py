"""The library's messages in the app's own words: its controls, and not the keys of a file."""

import re
from collections.abc import Mapping

from snf_core.catalog import AGGREGATORS, COVARIATE_TERMS, CRITICAL_VALUES, METHODS, SHOCKS
from snf_core.catalog.choice import Choice

MISSING_RULES = {
    "error": "Stop and tell me",
    "skip": "Leave their pairs untested (best)",
    "category": 'Make "missing" a category',
    "drop": "Drop those nodes and their links",
}
_MENUS: dict[str, tuple[str, Mapping[str, Choice]]] = {
    "method": ("the method", METHODS),
    "errors": ("the assumption", SHOCKS),
    "aggregator": ("the aggregator", AGGREGATORS),
    "critical": ("the critical value", CRITICAL_VALUES),
    "term": ("the term", COVARIATE_TERMS),
}
_PHRASES = {
    r"^In [\w.]+: ": "",
    r' \(missing = "\w+"\)': "",
    r'"skip" is safer': "leaving their pairs untested is safer",
    r'thresholds = "auto"': "automatic thresholds",
    r'thresholds = "exact"': "exact thresholds",
    r', such as \{ term = "same", of = "class" \}': " on the Design page",
}


def in_app_words(message: str) -> str:
    def chosen(found: re.Match[str]) -> str:
        name, menu = _MENUS[found[1]]
        return f"{name} “{menu[found[2]].label}”" if found[2] in menu else found[0]

    for pattern, words in _PHRASES.items():
        message = re.sub(pattern, words, message)
    return re.sub(rf'\b({"|".join(_MENUS)}) = "(\w+)"', chosen, message)
