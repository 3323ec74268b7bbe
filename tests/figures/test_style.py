import numpy as np
import pytest
from plotly.graph_objects import Figure

from snf_core.figures import style
from snf_core.support.text import number
from tests.figures.made_up import points_sent


def luminance(colour):
    channels = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return ((channels + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722]


@pytest.mark.parametrize("colour", [style.ACCEPTED, style.REJECTED, style.GREY])
@pytest.mark.parametrize("background", ["#FFFFFF", "#0E1117"])
def test_the_verdict_colours_stand_out_in_both_themes(colour, background):
    dark, light = sorted([luminance(colour), luminance(background)])
    assert (light + 0.05) / (dark + 0.05) >= 3


def test_a_figure_is_valid_plotly_and_can_be_edited():
    drawn = style.figure(
        [{"type": "scatter", "x": np.arange(3), "y": [1, 2, 3]}],
        xaxis=style.axis("x"),
        shapes=[style.rule("x", 0), style.rule("y2", 1)],
    )
    drawn.update_layout(yaxis_title_text="y").add_scatter(x=[1], y=[1], line_color="red")
    assert Figure(drawn.to_dict()).layout.yaxis.title.text == "y"
    assert points_sent(drawn) == 4


def test_thinning_keeps_jumps_ends_and_chosen_points():
    x = np.linspace(0, 1, 100_000)
    y = x + (x > 0.3)
    kept = style.thinned([x, y], 1000, keep=[77_777])
    assert len(kept) <= 1005
    assert {0, 29_999, 30_000, 77_776, 77_777, 77_778, 99_999} <= set(kept)
    assert np.abs(np.interp(x, x[kept], y[kept]) - y).max() < 1e-9


@pytest.mark.parametrize(
    ("value", "text"), [(-0.0, "0"), (-1.23456, "−1.235"), (123456.7, "123,457"), (np.inf, "∞")]
)
def test_numbers(value, text):
    assert number(value) == text


def test_a_long_label_keeps_both_ends():
    assert style.label("<" + "a" * 50 + "z", 7) == "&lt;aa…aaz"
