import re

import pytest

from replication import paper
from replication.page import misses, page
from replication.studies import STUDIES
from snf_core.study import StudyResult
from snf_core.study.replicate import NetworkSummary, Outcome, Projection, Replication, wanted_parts

MET = {"coverage": 0.95, "replications": 100, "sign_rate": 0.7, "median_width": 50}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, []),
        ({"coverage": 0.94}, ["coverage 0.94"]),
        ({"sign_rate": 0.6}, ["sign rate 0.60 (0.75)"]),
        ({"sign_rate": 0.6, "replications": 10}, []),
        ({"median_width": 50.25}, ["width 50.25 (40)"]),
        ({"median_width": float("nan")}, ["width nan (40)"]),
    ],
)
def test_a_figure_outside_the_expectations_is_named(change, expected):
    assert misses(MET | change, paper.Gamma(0.75, 40, 0)) == expected


def constant_result(study):
    """Two replications of each size, in which every range is 1 to 8."""
    found = Projection(lower=1, upper=8, sign=1, at_edge=(False, False))
    network = NetworkSummary(density=0.2, mean_x=0.04, sd_x=0.05, max_x=0.2)
    outcomes = [
        Outcome(
            procedure=p, method=m, covered=True, projections=dict.fromkeys(study.truth(p), found)
        )
        for p, m in wanted_parts(study, 1)
    ]
    replications = (
        Replication(n=n, number=number, network=network, outcomes=outcomes)
        for n in study.sizes
        for number in (1, 2)
    )
    return StudyResult(study, tuple(replications), complete=True)


def test_the_page_sets_each_result_beside_the_papers():
    text = page({name: constant_result(study) for name, study in STUDIES.items()})
    assert "| 400 | 2 | 1.00 | 1.00 (1.00) | 7 (22.625) |" in text
    assert re.search(r"\| 1 \| parametric \| 5 of 8 \| n = 3,200: width 7 \(3.875\);", text)
