import itertools
import threading
from dataclasses import replace
from functools import cache

import networkx as nx
import numpy as np
import pandas as pd
import pytest

from snf_core import Analysis, Cancelled, Model
from snf_core.methods import grid
from snf_core.methods.envelopes.search import certify
from snf_core.support import limits
from snf_core.support.errors import LimitError
from tests.cases import GRID, PROCEDURES, label, network_of

DESIGNS = {
    "polytope": ({"term": "absdiff", "of": "kind"}, {}),
    "continuous": ({"term": "absdiff", "of": "place"}, {}),
    "two strategic": ({"term": "absdiff", "of": "kind"}, {"extra": {"term": "jaccard"}}),
}


def clustered_graph(seed, n=60):
    generator = np.random.default_rng(seed)
    kind = np.arange(n) % 3
    place = kind + generator.uniform(-0.2, 0.2, n)
    graph = nx.empty_graph(n)
    for i in graph:
        graph.nodes[i].update(kind=kind[i], place=place[i])
    for i, j in itertools.combinations(graph, 2):
        if generator.logistic() <= 0.3 - 1.5 * abs(place[i] - place[j]):
            graph.add_edge(i, j)
    return graph


@cache
def clustered_network(seed):
    return network_of(clustered_graph(seed))


def model_of(test, design="polytope", seed=0, **tables):
    covariate, extra = DESIGNS[design]
    analysis = Analysis(
        covariates={"z": covariate},
        strategic={"gamma": {"term": "common_friends_share"}} | extra,
        cells={"types": ["kind"]},
        test=test | {"draws": 99},
        **{"search": {"effort": 0.03}} | tables,
    )
    return Model(analysis, clustered_network(seed))


def points_around(result, generator, count=1500):
    """θ scattered at many distances around each end's nearest accepted point."""
    names = list(result.intervals)
    ends = [end for i in result.intervals.values() for end in (i.lower, i.upper) if end.nearest]
    centres = pd.DataFrame([end.nearest for end in ends] or [dict.fromkeys(names, 0.0)])
    points = centres.sample(count, replace=True, random_state=0).reset_index(drop=True)
    size = 1 + points[names].abs()
    distance = 10 ** generator.uniform(-4, 0.5, (count, 1))
    points[names] += size * distance * generator.normal(size=size.shape)
    if fixed := result.analysis.normalized:
        points[fixed] = np.where(points[fixed] > 0, 1.0, -1.0)
    return points


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(("seed", "test"), list(enumerate(PROCEDURES)), ids=map(label, PROCEDURES))
def test_no_accepted_theta_lies_outside_the_certified_intervals(seed, test, design):
    model = model_of(test, design, seed % 3)
    result = model.confidence_set(grid=False)
    points = points_around(result, np.random.default_rng(seed), 400)
    accepted = points[model.rejecting_cells(points)["accepted"]]
    assert len(accepted) > 0
    for name, interval in result.intervals.items():
        assert accepted[name].between(*interval.bounds).all()
        if interval.sign:
            assert ((accepted[name] > 0) == (interval.sign == "positive")).all()
        for end in (interval.lower, interval.upper):
            assert model.test(end.nearest).accepted
            assert interval.lower.bound <= end.attained <= interval.upper.bound

    points[list(model.analysis.strategic)] = 0.0
    p_values = [model.test(theta).p_value for theta in points[:10].to_dict("records")]
    no_effect = result.no_effect
    assert max(*p_values, no_effect.best_p_value) <= no_effect.p_value
    assert no_effect.rejected == (no_effect.p_value <= 0.05)
    assert model.test(no_effect.best).p_value == no_effect.best_p_value


@pytest.mark.parametrize(
    ("test", "design", "gap"),
    [
        ({"constrained": False}, "polytope", 1e-4),
        ({"constrained": False, "thresholds": GRID}, "polytope", 1e-4),
        ({"constrained": False}, "continuous", 0.01),
        ({}, "polytope", 0.05),
        ({"thresholds": GRID}, "continuous", 0.05),
    ],
)
def test_gaps_close_and_each_end_names_its_cells(test, design, gap):
    model = model_of(test, design, search={})
    for interval in model.confidence_set(grid=False).intervals.values():
        for end in (interval.lower, interval.upper):
            assert end.settled
            assert end.gap <= gap * interval.width
            assert end.cells
            assert set(end.cells) <= set(model.design.cells["cell"])


@pytest.mark.parametrize("design", ["polytope", "continuous"])
@pytest.mark.parametrize("test", PROCEDURES, ids=label)
def test_pruned_and_brute_force_grids_agree(test, design, monkeypatch):
    monkeypatch.setattr(grid, "TASKS", 3)
    axes = {
        "intercept": {"from": -1.5, "to": 1.5, "step": 0.5},
        "z": {"from": -2.5, "to": 0.5, "step": 0.5},
        "gamma": {"from": -12, "to": 12, "step": 4},
    }
    if test.get("errors") == "uniform":
        axes = {name: {key: x / 4 for key, x in axis.items()} for name, axis in axes.items()}
    model = model_of(test, design, grid=axes)
    found = model.accepted_grid()
    everything = pd.DataFrame(itertools.product(*found.axes.values()), columns=list(found.axes))
    expected = []
    for number, theta in enumerate(everything.to_dict("records")):
        procedure, values, critical = model._envelopes._at(*model._point(theta))
        if procedure.statistic(values) <= critical:
            expected.append(number)
    assert found.positions.tolist() == expected
    assert 0 < found.accepted <= found.points == len(everything)
    assert found.table().equals(everything.iloc[expected].reset_index(drop=True))


@cache
def usual_result(test, design):
    return model_of(dict(test), design, search={}).confidence_set(grid=False)


@pytest.mark.parametrize("factor", [1e-5, 1e7])
@pytest.mark.parametrize("design", ["polytope", "continuous"])
@pytest.mark.parametrize("test", [{"constrained": False}, {"errors": "symmetric"}], ids=label)
def test_the_units_of_a_covariate_only_rescale_the_intervals(test, design, factor):
    model = model_of(test, design, search={})
    network = replace(model.network, attributes=model.network.attributes * factor)
    usual = usual_result(tuple(test.items()), design)
    rescaled = Model(model.analysis, network).confidence_set(grid=False)
    for name, interval in usual.intervals.items():
        scale = factor ** ((name != "z") - (model.analysis.normalized is None))
        found = np.array(rescaled.intervals[name].bounds) / scale
        assert found == pytest.approx(interval.bounds, rel=0.02, abs=0.01)


def test_the_automatic_grid_covers_the_intervals_and_lies_inside_them():
    result = model_of({"thresholds": GRID}).confidence_set()
    assert result.grid.automatic == ("intercept", "z", "gamma")
    for name, (low, high) in result.grid.projections.items():
        lower, upper = result.intervals[name].bounds
        assert result.grid.axes[name][0] < lower <= low < high <= upper < result.grid.axes[name][-1]


def test_a_grid_that_cuts_the_set_is_flagged():
    result = model_of({}, grid={"gamma": {"from": 0, "to": 1, "step": 0.5}}).confidence_set()
    assert result.grid.edge_contact["gamma"] == (True, True)
    assert any("touch the edge of the grid in gamma" in note for note in result.notes)


def test_a_grid_with_too_many_accepted_points_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "ACCEPTED_POINTS", 10_000)
    fine = {name: {"from": -2, "to": 2, "step": 0.001} for name in ("intercept", "z", "gamma")}
    with pytest.raises(LimitError, match="coarser steps"):
        model_of({}, grid=fine).confidence_set()


def test_a_term_that_never_varies_is_unbounded():
    graph = clustered_graph(0)
    graph.clear_edges()
    graph.add_edges_from((2 * k, 2 * k + 1) for k in range(25))
    analysis = Analysis(covariates={"z": {"term": "same", "of": "kind"}})
    result = Model(analysis, network_of(graph)).confidence_set()
    assert result.intervals["gamma"].bounds == (-np.inf, np.inf)
    assert not result.no_effect.rejected
    assert any("no bound" in note for note in result.notes)


def test_an_empty_set_names_cells_that_are_enough_to_empty_it():
    graph = clustered_graph(0, 90)
    # Two cells share every term, and one has only links while the other has almost none.
    graph.clear_edges()
    graph.add_edges_from(itertools.combinations(range(0, 90, 3), 2))
    graph.add_edges_from((i, i + 3) for i in range(1, 87, 6))
    analysis = Analysis(
        covariates={"z": {"term": "absdiff", "of": "kind"}},
        strategic={"gamma": {"term": "any_common_friend", "times": "z"}},
        cells={"types": ["kind"]},
    )
    model = Model(analysis, network_of(graph))
    result = model.confidence_set()
    assert result.empty
    assert result.intervals == {}
    found = result.contradiction
    assert "kind = 0 × kind = 0" in found.cells
    assert {"kind = 1 × kind = 1", "kind = 2 × kind = 2"} & set(found.cells)
    assert found.p_value == 0.001
    assert model.test(found.closest).statistic == found.statistic > found.critical_value
    nearby = pd.DataFrame([found.closest] * 500) + np.random.default_rng(0).normal(size=(500, 3))
    assert model.rejecting_cells(nearby)["statistic"].min() > 0.99 * found.statistic


def test_a_stopped_run_reports_valid_wider_bounds():
    model = model_of({}, "continuous")
    full = model.confidence_set(grid=False)
    for rounds in (1, 2, 5):
        cancel, seen = threading.Event(), []

        def listen(progress, cancel=cancel, seen=seen, rounds=rounds):
            seen.append(progress.stage == certify.STAGE)
            if sum(seen) == rounds:
                cancel.set()

        stopped = model.confidence_set(listen, cancel)
        assert not stopped.complete
        assert not stopped.empty
        assert "stopped early" in stopped.summary()
        for name, interval in full.intervals.items():
            lower, upper = stopped.intervals[name].bounds
            assert lower <= interval.lower.bound
            assert interval.upper.bound <= upper
    with pytest.raises(Cancelled):
        model_of({"seed": 987}).confidence_set(cancel=cancel)
