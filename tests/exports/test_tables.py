import io
import math
from dataclasses import replace

import numpy as np
import pandas as pd

from snf_core.exports import grid_csv, intervals_csv, intervals_latex, tables
from snf_core.results import GridResult
from tests.exports.cases import AWKWARD, emptied, with_gamma


def read(content):
    return pd.read_csv(io.BytesIO(content))


def test_the_interval_csv_holds_every_digit_and_no_formula(result):
    table = read(intervals_csv(result))
    assert table["coefficient"].tolist() == ["intercept", "'" + AWKWARD, "gamma"]
    bounds = [list(interval.bounds) for interval in result.intervals.values()]
    assert table[["lower", "upper"]].to_numpy().tolist() == bounds
    assert set(table["level"]) == {0.95}


def test_unbounded_ends_and_empty_sets_in_csv(result):
    assert read(intervals_csv(with_gamma(result, 1, math.inf)))["upper"].iloc[-1] == math.inf
    assert read(intervals_csv(emptied(result))).empty


def test_the_grid_csv_is_the_same_in_pieces(result, monkeypatch):
    monkeypatch.setattr(tables, "ROWS_A_PIECE", 50)
    pieces = list(grid_csv(result.grid))
    table = read(b"".join(pieces))
    assert len(pieces) == 1 + math.ceil(result.grid.accepted / 50) > 2
    assert list(table) == ["intercept", "'" + AWKWARD, "gamma"]
    assert np.array_equal(table.to_numpy(), result.grid.table().to_numpy())


def test_a_grid_with_no_accepted_point_is_a_header():
    grid = GridResult({"a": np.arange(3.0), "b": np.arange(2.0)}, np.array([], np.int64))
    assert list(grid_csv(grid)) == [b"a,b\n"]


def test_latex_rounds_outward(result):
    assert "friends (share) & $[1.23, 9.88]$ \\\\" in intervals_latex(
        with_gamma(result, 1.2399, 9.8701)
    )
    assert "$(-\\infty, -1.23]$" in intervals_latex(with_gamma(result, -math.inf, -1.2399))


def test_latex_escapes_names_and_says_what_kind_of_result_it_is(result):
    table = intervals_latex(result)
    assert r"\&\$\_\%\{x\}\textbackslash{}" in table and r"$\beta$" in table
    assert table.isascii() and "stopped" not in table
    assert "stopped early" in intervals_latex(replace(result, complete=False))
    assert "set is empty" in intervals_latex(emptied(result))
