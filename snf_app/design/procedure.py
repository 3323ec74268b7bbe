"""Edits of the test. `snf_core.analysis.Test` alone knows which combinations are valid."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any, TypeVar

from snf_app.edits.terms import without
from snf_core.analysis import DF, Analysis, Test
from snf_core.catalog import SHOCKS
from snf_core.support.errors import SNFError

T = TypeVar("T")

# In the order of the page: what each may be depends only on those before it.
DEPENDENT = ("errors", "aggregator", "constrained", "thresholds", "critical", "normalize", "df")


def allowed(test: Test, key: str, values: Iterable[T]) -> list[T]:
    """The values of `key` that are valid with the choices before it."""
    earlier = {name: getattr(test, name) for name in DEPENDENT[: DEPENDENT.index(key)]}
    valid = []
    for value in values:
        with suppress(SNFError):
            Test(**earlier, **{key: value})
            valid.append(value)
    return valid


def change_test(analysis: Analysis, key: str, value: Any) -> Analysis:
    """Set one of `DEPENDENT`. A later choice that it rules out goes back to its default."""
    old = analysis.test
    later = {name: getattr(old, name) for name in DEPENDENT[DEPENDENT.index(key) + 1 :]}
    if key == "errors" and SHOCKS[value].known != old.known_law:
        # What suited the one kind of test is seldom the best for the other.
        later = {}
    chosen = {name: getattr(old, name) for name in DEPENDENT[: DEPENDENT.index(key)]} | {key: value}
    Test(**chosen)
    for name, kept in later.items():
        with suppress(SNFError):
            Test(**chosen, **{name: kept})
            chosen[name] = kept
    test = Test(**{n: v for n, v in old if n not in DEPENDENT}, **chosen)
    df_stays = SHOCKS[test.errors].has_df and key != "df"
    return analysis.replace(
        test=test, grid=analysis.grid if df_stays else without(analysis.grid, DF)
    )


def numbers_in(text: str) -> tuple[float, ...]:
    """The numbers of a list such as "3, 5, 10"."""
    try:
        return tuple(float(part) for part in text.replace(",", " ").replace(";", " ").split())
    except ValueError:
        raise SNFError(f'"{text}" is not a list of numbers. Write it like 3, 5, 10.') from None
