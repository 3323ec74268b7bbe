import numpy as np
import pytest

from snf_core import figures

DRAWS = np.repeat([1.0, 2, 3, 3.0001, 4], [50, 30, 15, 1, 4])


def notes(drawn):
    return " ".join(note.text for note in drawn.layout.annotations)


def test_draws_tied_with_the_critical_value_are_not_beyond_it():
    drawn = figures.null_distribution(DRAWS, 3.0, 2.5)
    assert [bar.y.sum() for bar in drawn.data] == [95, 5]
    assert [line.x0 for line in drawn.layout.shapes] == [3.0, 2.5]


@pytest.mark.parametrize(("statistic", "text"), [(1256.8, "1257"), (np.inf, "∞")])
def test_a_far_statistic_is_pointed_to_and_not_drawn_where_it_is_not(statistic, text):
    drawn = figures.null_distribution(DRAWS, 3.0, statistic)
    assert drawn.layout.xaxis.range[1] < 6
    assert len(drawn.layout.shapes) == 1
    assert f"Observed {text}</b> →" in notes(drawn)


def test_a_statistic_below_every_draw_is_in_the_frame():
    assert figures.null_distribution(DRAWS, 3.0, 0.0).layout.xaxis.range[0] < 0


def test_a_formula_has_no_histogram():
    drawn = figures.null_distribution(np.empty(0), 0.2, 0.1)
    assert not drawn.data
    assert "formula" in notes(drawn)
    assert drawn.layout.xaxis.range[0] < 0.1 < 0.2 < drawn.layout.xaxis.range[1]


def test_equal_and_infinite_draws_are_all_counted():
    drawn = figures.null_distribution(np.array([0.0, 0.0, np.inf]), 0.0)
    assert [bar.y.sum() for bar in drawn.data] == [2, 1]
