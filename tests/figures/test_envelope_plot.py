import numpy as np
import pytest
from scipy.special import expit, logit

from snf_core import figures
from snf_core.figures import style
from tests.figures.made_up import envelopes, named, points_sent


def height(trace, c):
    """Read a drawn step function between its points, as Plotly joins them."""
    after = np.searchsorted(trace.x, c)
    return trace.y[after - 1 if trace.line.shape == "hv" else after]


def test_the_steps_are_the_envelopes():
    drawn = figures.envelopes(envelopes())
    (lower,), (upper,) = named(drawn, "Lower"), named(drawn, "Upper")
    assert [height(lower, c) for c in (-1.01, -0.99, 0.99, 1.01)] == [0, 0.4, 0.4, 0.5]
    assert [height(upper, c) for c in (-0.01, 0.01, 1.99, 2.01)] == [0.5, 0.9, 0.9, 1]


def test_the_worst_violation_joins_the_envelope_to_the_law():
    (mark,) = named(figures.envelopes(envelopes()), "Worst violation")
    assert mark.x == (-1, -1)
    assert mark.y == pytest.approx([0.4, expit(-1)])


def test_a_score_at_the_critical_value_is_not_called_a_violation():
    drawn = figures.envelopes(envelopes(score=3.0))
    assert not named(drawn, "Worst violation")
    assert named(drawn, "Largest gap")


def test_an_open_threshold_range_runs_to_the_frame():
    layout = figures.envelopes(envelopes()).layout
    assert (layout.shapes[0].x0, layout.shapes[0].x1) == (-1, layout.xaxis.range[1])


def test_rare_links_get_the_logit_scale_with_zero_and_one_on_labelled_lines():
    rare = envelopes(link_rate=0.002, lower=np.array([1e-4, 0.002]), worst=None)
    drawn = figures.envelopes(rare)
    ticks = dict(zip(drawn.layout.yaxis.ticktext, drawn.layout.yaxis.tickvals, strict=True))
    (lower,), (upper,) = named(drawn, "Lower"), named(drawn, "Upper")
    assert lower.y[:3] == pytest.approx([ticks["0"], logit(1e-4), logit(0.002)])
    assert upper.y[-1] == ticks["100%"]
    assert ticks["0.1%"] == pytest.approx(logit(0.001))
    assert named(figures.envelopes(rare, "linear"), "Lower")[0].y[1] == 1e-4


@pytest.mark.parametrize("scale", ["linear", "logit"])
def test_a_cell_with_no_link_and_no_law_is_drawn(scale):
    nothing = dict.fromkeys(["cdf", "band_low", "band_high", "threshold_range", "worst"])
    empty = {"lower_at": np.empty(0), "lower": np.empty(0), "upper": np.array([0, 0.5])}
    drawn = figures.envelopes(envelopes(**nothing, **empty), scale)
    assert len(drawn.data) == 2
    assert len(set(named(drawn, "Lower")[0].y)) == 1
    assert all(np.isfinite(trace.y).all() for trace in drawn.data)


@pytest.mark.parametrize("side", ["lower", "upper"])
def test_a_million_steps_fit_the_budget_and_keep_the_worst_one(side):
    at = np.linspace(-5, 5, 1_000_000)
    shares, worst = expit(at), 345_678
    curves = dict.fromkeys(["lower", "upper", "cdf", "band_low", "band_high"], shares)
    drawn = figures.envelopes(
        envelopes(lower_at=at, upper_at=at, c=at, worst=(at[worst], shares[worst], side), **curves)
    )
    assert points_sent(drawn) < style.MAX_POINTS / 2
    beside = at[worst] + (1e-7 if side == "lower" else -1e-7)
    assert height(named(drawn, side.title())[0], beside) == shares[worst]
