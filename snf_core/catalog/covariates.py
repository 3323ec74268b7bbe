"""The exogenous dyadic terms, Z."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from snf_core.catalog.choice import Choice
from snf_core.support.arrays import Floats


@dataclass(frozen=True)
class CovariateTerm(Choice):
    """`combine` maps the two ends' values, each (pairs, attributes), to one number a pair.

    `takes` is what `of` names: one attribute of any kind, one numeric attribute, one or more
    numeric attributes, or a dyadic column. `formula` and `phrase` have {0} for that name. A term
    `is_additive` when it is a part from each end, added up, and `has_direction` when the two sides
    differ.
    """

    takes: Literal["category", "number", "coordinates", "dyadic"]
    formula: str
    phrase: str
    combine: Callable[[Floats, Floats], Floats] | None
    is_additive: bool = False
    has_direction: bool = False


COVARIATE_TERMS: dict[str, CovariateTerm] = {
    "same": CovariateTerm(
        "Same value",
        "1 when the two nodes share the attribute. Pick it for homophily in a category.",
        "category",
        "1{{{0}ᵢ = {0}ⱼ}}",
        "same {0}",
        lambda i, j: (i == j)[:, 0] * 1.0,
    ),
    "different": CovariateTerm(
        "Different value",
        "1 when the two nodes differ in the attribute. Homophily makes its coefficient negative.",
        "category",
        "1{{{0}ᵢ ≠ {0}ⱼ}}",
        "different {0}",
        lambda i, j: (i != j)[:, 0] * 1.0,
    ),
    "absdiff": CovariateTerm(
        "Absolute difference",
        "The gap between two numbers. Pick it for homophily in age, wealth or rank.",
        "number",
        "|{0}ᵢ − {0}ⱼ|",
        "{0} gap",
        lambda i, j: np.abs(i - j)[:, 0],
    ),
    "sum": CovariateTerm(
        "Sum",
        "The pair's total. Pick it when nodes with more of the attribute link more.",
        "number",
        "({0}ᵢ + {0}ⱼ)",
        "sum of {0}",
        lambda i, j: (i + j)[:, 0],
        is_additive=True,
    ),
    "product": CovariateTerm(
        "Product",
        "Large when both values are. For a 0/1 attribute it marks pairs where both have it.",
        "number",
        "{0}ᵢ · {0}ⱼ",
        "product of {0}",
        lambda i, j: (i * j)[:, 0],
    ),
    "min": CovariateTerm(
        "Smaller value",
        "The lower of the two values. Pick it when the weaker side limits the link.",
        "number",
        "min({0}ᵢ, {0}ⱼ)",
        "lower {0}",
        lambda i, j: np.minimum(i, j)[:, 0],
    ),
    "max": CovariateTerm(
        "Larger value",
        "The higher of the two values. Pick it when one strong side is enough.",
        "number",
        "max({0}ᵢ, {0}ⱼ)",
        "higher {0}",
        lambda i, j: np.maximum(i, j)[:, 0],
    ),
    "own": CovariateTerm(
        "Own value",
        "The value of the one who chooses. Pick it when nodes with more of it want more links.",
        "number",
        "{0}ᵢ",
        "own {0}",
        lambda i, j: i[:, 0],
        is_additive=True,
        has_direction=True,
    ),
    "partner": CovariateTerm(
        "Partner's value",
        "The value of the one who is chosen. Pick it when more of it makes a node attractive.",
        "number",
        "{0}ⱼ",
        "partner’s {0}",
        lambda i, j: j[:, 0],
        is_additive=True,
        has_direction=True,
    ),
    "distance": CovariateTerm(
        "Distance between coordinates",
        "Straight-line distance in the units of the coordinates. Project latitude and longitude "
        "first.",
        "coordinates",
        "‖({0})ᵢ − ({0})ⱼ‖",
        "distance in {0}",
        lambda i, j: np.sqrt(((i - j) ** 2).sum(axis=1)),
    ),
    "column": CovariateTerm(
        "Supplied pair column",
        "A number that you supply for every pair, linked or not, such as kinship. It must not "
        "depend on the links.",
        "dyadic",
        "{0}ᵢⱼ",
        "{0}",
        None,
    ),
}
