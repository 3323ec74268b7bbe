import numpy as np
import pytest

from snf_core import figures
from snf_core.figures import style
from tests.figures.made_up import MARKUP, points_sent, scores


def test_the_ranking_shows_scores_sides_and_the_critical_value():
    drawn = figures.cell_ranking(scores([9, 4, 0], 4), 4, chosen="cell 1")
    bars, heads, _ = drawn.data
    assert list(bars.x) == [9, 4, 0]
    assert heads.marker.symbol == ("x", "circle", "circle")
    assert drawn.layout.shapes[0].x0 == 4
    assert drawn.layout.yaxis.ticktext == ("cell 0", "<b>cell 1</b>", "cell 2")
    assert drawn.layout.yaxis2.ticktext[1:] == ("too many links, c = −2.5", "no violation")


def test_an_infinite_score_is_the_longest_bar():
    bars, heads, _ = figures.cell_ranking(scores([np.inf, 5], 4), 4).data
    assert np.inf > bars.x[0] > bars.x[1]
    assert heads.marker.symbol[0] == "triangle-right"
    assert "Score ∞" in heads.hovertext[0]


def test_the_map_places_each_score_and_a_shared_square_shows_its_highest():
    places = [("g10", "g2"), ("g2", "g2"), ("g10", "g2"), ("g2", "g10")]
    drawn = figures.cell_map(scores([8, 2, 1, 0], 4, places), 4, chosen="cell 1")
    heat, markers = drawn.data
    assert drawn.layout.yaxis.ticktext == drawn.layout.xaxis.ticktext == ("g2", "g10")
    np.testing.assert_array_equal(heat.z, [[0.5, 0], [2, np.nan]])
    assert list(zip(markers.customdata, markers.y, markers.x, strict=True)) == [
        ("cell 0", 1, 0),
        ("cell 1", 0, 0),
        ("cell 3", 0, 1),
    ]
    assert "1 lower score" in drawn.layout.xaxis.title.text
    assert (drawn.layout.shapes[0].x0, drawn.layout.shapes[0].y0) == (-0.5, -0.5)


def test_types_crossed_with_many_bins_keep_one_square_a_pair_and_short_labels():
    places = [("km 0 to 2", f"km {k % 2} to 9; gap = {k}") for k in range(50)]
    drawn = figures.cell_map(scores(np.arange(50)[::-1], 40, places), 40, chosen="cell 7")
    assert drawn.data[1].customdata == ("cell 0", "cell 1")
    assert drawn.layout.xaxis.ticktext == ("0 to 9", "1 to 9")
    assert drawn.layout.xaxis.title.text == "km (48 lower scores not shown)"
    assert drawn.layout.shapes[0].x0 == 0.5


@pytest.mark.parametrize("draw", [figures.cell_ranking, figures.cell_map])
def test_twenty_thousand_cells_fit_the_budget_and_keep_the_worst(draw):
    places = [(f"t{k // 200}", f"t{k % 200}") for k in reversed(range(20_000))]
    drawn = draw(scores(np.arange(20_000)[::-1], 4, places), 4)
    assert points_sent(drawn) < style.MAX_POINTS
    assert drawn.data[1].customdata[0] == "cell 0"


@pytest.mark.parametrize("draw", [figures.cell_ranking, figures.cell_map])
def test_names_stay_text(draw):
    table = scores([5], 4, [(MARKUP, MARKUP)]).assign(cell=MARKUP, partner=MARKUP)
    drawn = draw(table, 4)
    assert drawn.data[1].customdata[0] == MARKUP
    for shown in (drawn.layout.yaxis.ticktext[0], drawn.data[1].hovertext[0]):
        assert "&lt;a href" in shown
        assert "<a" not in shown
