from dataclasses import replace
from math import inf

import numpy as np
import pytest

from snf_core import figures
from snf_core.figures import style
from snf_core.results import GridResult
from snf_core.support.errors import SNFError
from tests.figures.made_up import MARKUP, interval, named, result, shows_markup_as_text


def test_each_coefficient_has_its_own_axis_with_zero_and_the_strategic_one_leads():
    drawn = figures.intervals(
        result({"z": interval(-900, -700), "gamma": interval(0.1, 0.3, (0.11, 0.29))})
    )
    gamma, z = named(drawn, "Certified")
    assert (gamma.x, gamma.xaxis, z.x, z.xaxis) == ((0.1, 0.3), "x", (-900, -700), "x2")
    assert 0.3 < -drawn.layout.xaxis.range[0] == drawn.layout.xaxis.range[1] < 0.4
    assert 900 < -drawn.layout.xaxis2.range[0] == drawn.layout.xaxis2.range[1]
    assert drawn.layout.yaxis3.ticktext == ("[0.100, 0.300]",)
    assert "log-odds" in drawn.layout.xaxis2.title.text


def test_colour_says_whether_there_is_a_sign_and_a_tick_that_the_search_stopped_short():
    found = interval(0.1, 0.3, (0.11, 0.2), "positive")
    found = replace(found, upper=replace(found.upper, settled=False))
    drawn = figures.intervals(result({"z": interval(-1, 1), "gamma": found}))
    assert [bar.line.color for bar in named(drawn, "Certified")] == [style.ACCEPTED, style.GREY]
    assert [mark.x for mark in named(drawn, "Farthest")] == [(0.2,)]


def test_an_unbounded_end_is_an_arrow_and_a_far_accepted_value_does_not_stretch_the_axis():
    drawn = figures.intervals(result({"gamma": interval(0, inf, (1e-6, 1e9), "positive")}))
    (arrow,) = named(drawn, "No bound found")
    assert arrow.marker.symbol == "triangle-right"
    assert 0 < arrow.x[0] < drawn.layout.xaxis.range[1] < 10
    assert named(drawn, "0 itself is rejected")[0].x == (0,)


@pytest.mark.parametrize(("sign", "points"), [(None, (-1, 1)), ("negative", (-1,))])
def test_a_normalised_coefficient_is_points_and_never_a_bar(sign, points):
    drawn = figures.intervals(result({"z": interval(-1, max(points), sign=sign, normalized=True)}))
    assert named(drawn, "Fixed")[0].x == points
    assert not named(drawn, "Certified")


def test_a_given_grid_is_labelled_and_its_edge_flagged():
    grid = GridResult({"gamma": np.array([1.0, 2, 3, 4])}, np.array([1, 2, 3]))
    drawn = figures.intervals(result({"gamma": interval(1.5, 6)}, grid=grid))
    assert named(drawn, "Accepted on the grid")[0].x == (2, 4)
    assert named(drawn, "Edge of the grid")[0].x == (4,)


def test_an_empty_set_draws_no_interval():
    drawn = figures.intervals(result({}))
    assert not drawn.data
    assert "empty" in drawn.layout.annotations[0].text


def test_runs_share_an_axis_only_in_the_same_units_and_for_the_same_term():
    jaccard = {"gamma": {"term": "jaccard"}}
    drawn = figures.comparison(
        {
            "a": result({"gamma": interval(1, 2)}),
            "b": result({"gamma": interval(3, 4)}, scale="units of z"),
            "c": result({"gamma": interval(5, 6)}),
            "d": result({"gamma": interval(7, 8)}, strategic=jaccard),
            "e": result({}),
        }
    )
    axes = {bar.x: bar.xaxis for bar in named(drawn, "Certified")}
    assert axes == {(1, 2): "x", (5, 6): "x", (3, 4): "x2", (7, 8): "x3"}
    assert "units of z" in drawn.layout.xaxis2.title.text
    assert drawn.layout.yaxis.ticktext == ("a", "c", "e")
    assert drawn.layout.yaxis4.ticktext[2] == "empty set"


def test_an_unknown_coefficient_is_explained():
    with pytest.raises(SNFError, match='Did you mean "gamma"'):
        figures.comparison({"a": result({"gamma": interval(1, 2)})}, ["gama"])


def test_names_stay_text():
    made = result({MARKUP: interval(1, 2)}, covariate=MARKUP, scale=MARKUP)
    assert shows_markup_as_text(figures.intervals(made))
    assert shows_markup_as_text(figures.comparison({MARKUP: made}, [MARKUP]))
