import math

import pytest

from snf_core.results import End, Interval
from snf_core.results.wording import interval_text, p_text


def interval(low, high, sign=None, normalized=False):
    return Interval(*(End(x, x, {}, (), True) for x in (low, high)), sign, normalized)


@pytest.mark.parametrize(
    ("shown", "expected"),
    [
        (interval(0.02899, 0.36801), "[0.028, 0.369]"),
        (interval(-4.517, -0.0001234), "[−4.52, −0.00012]"),
        (interval(1234.5, 98765.4), "[1234, 98766]"),
        (interval(0.0, math.inf, "positive"), "(0, ∞)"),
        (interval(0.0, 2.5), "[0, 2.50]"),
        (interval(-math.inf, math.inf), "(−∞, ∞)"),
        (interval(-1.0, -1.0, "negative", True), "−1 (fixed)"),
        (interval(-1.0, 1.0, None, True), "−1 or +1 (fixed)"),
    ],
)
def test_intervals_are_rounded_outward_and_keep_their_sign(shown, expected):
    assert interval_text(shown) == expected


def test_bounds_on_p_values_are_rounded_up():
    assert [p_text(p) for p in (0.001, 0.05001, 1e-9)] == ["p ≤ 0.001", "p ≤ 0.0501", "p ≤ 0.0001"]
