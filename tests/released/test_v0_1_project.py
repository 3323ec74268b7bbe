"""Files that release 0.1.0 wrote. If these tests fail, mend the reader and never the files."""

import math
from pathlib import Path

import pytest

from snf_core import exports
from snf_core.analysis import Analysis
from snf_core.model import Model
from snf_core.reading import load_network

FROZEN = Path(__file__).with_name("v0_1")


@pytest.fixture(scope="module")
def opened():
    return exports.Project.from_bytes((FROZEN / "project.snf").read_bytes())


def test_bounded_unbounded_and_empty_results_still_open_and_export(opened):
    bounded, unbounded, empty = opened.results
    assert bounded.intervals["gamma"].bounds == (5.3421052456372085, 33.83333337934524)
    assert (bounded.grid.accepted, bounded.grid.projections["gamma"]) == (365, (8, 32))
    assert unbounded.intervals["gamma"].bounds == (-math.inf, math.inf)
    assert empty.empty and len(empty.contradiction.cells) == 7
    assert all("SNF Explorer 0.1.0" in exports.methods_paragraph(r) for r in opened.results)


def test_the_analysis_file_keeps_its_meaning(opened):
    analysis = Analysis.from_toml((FROZEN / "analysis.toml").read_text(encoding="utf-8"))
    assert analysis.key == opened.analysis.key
    model = Model(analysis, load_network(analysis.data, opened.files))
    assert (model.network.nodes, model.network.links) == (118, 1344)
    assert model.design.cells["kept"].sum() == 227
    theta = {"intercept": 0, "gap": -1, "apart": 0, "gamma": 4}
    assert model.test(theta).statistic == pytest.approx(47.30986470450982)


def test_old_results_gain_the_facts_that_their_settings_tell(opened):
    bounded = opened.results[0]
    assert "nodes excluded by id: 2" in exports.methods_paragraph(bounded)
    assert "only for a game among the remaining nodes" in bounded.assumptions
