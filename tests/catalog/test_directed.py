"""Directed links: reading, counting, the two methods and the checks."""

import itertools
import math
from collections import Counter
from dataclasses import replace

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import snf_core as snf
from snf_core import exports
from snf_core.checks import patterns
from snf_core.counting import atoms, directed
from snf_core.methods.likelihood import forecast
from snf_core.methods.rewiring import chain
from tests import naive
from tests.breaking import (
    broken,
    strategic_terms_are_not_counted,
    times_accepted,
)
from tests.cases import network_of, random_digraph
from tests.methods.envelopes.sharp import statistics_and_critical_value
from tests.methods.envelopes.test_certified import points_around
from tests.methods.likelihood import cases
from tests.methods.likelihood import naive as naive_bound

TERMS = [
    "reciprocity",
    "two_paths",
    "shared_followers",
    "shared_targets",
    "popularity",
    "activity",
    "cycles",
    "two_paths_share",
]
BOTH = {"back": {"term": "reciprocity"}, "gamma": {"term": "two_paths"}}
ROWS = [("a", "b"), ("b", "a"), ("b", "c"), ("b", "c"), ("d", "a")]


def digraph(links, **columns):
    return replace(
        cases.network([], **columns), edges=np.array(links, np.int32).reshape(-1, 2), directed=True
    )


@pytest.mark.parametrize(
    ("options", "links", "said"),
    [
        ({"directed": True}, [[0, 1], [1, 0], [1, 2], [3, 0]], "Links are directed"),
        ({}, [[0, 1], [0, 3], [1, 2]], "either one names the other"),
        ({"symmetrize": "both"}, [[0, 1]], "each names the other"),
    ],
)
def test_the_three_readings_are_named_in_every_result_and_table(options, links, said):
    network = snf.read_network(
        ROWS, pd.DataFrame({"id": list("abcd"), "kind": [0, 0, 1, 1]}), **options
    )
    assert network.edges.tolist() == links and network.report.mutual_share == 1 / 3
    analysis = cases.model(
        network, strategic=BOTH if network.directed else None, method="envelopes"
    ).analysis
    result = snf.Model(analysis, network).confidence_set(grid=False)
    texts = (
        exports.intervals_latex,
        exports.html_report,
        exports.methods_paragraph,
        type(result).summary,
    )
    assert all(said in text(result) for text in texts) and said.encode() in exports.intervals_csv(
        result
    )


def test_matrices_graphs_and_records_keep_their_direction():
    matrix, expected = np.array([[0, 1, 0], [1, 0, 0], [1, 1, 0]]), [[0, 1], [1, 0], [2, 0], [2, 1]]
    for source in (matrix, nx.DiGraph(matrix), pd.DataFrame(expected, columns=["from", "to"])):
        assert snf.read_network(source, directed=True).edges.tolist() == expected
    assert snf.read_network(ROWS, directed=True, min_records=2).edges.tolist() == [[1, 2]]
    plain = snf.read_network(nx.path_graph(3), directed=True)
    assert plain.links == 4 and "may have no direction" in plain.report.warnings[0]
    with pytest.raises(snf.SNFError, match="cannot both keep their direction"):
        snf.read_network(ROWS, directed=True, symmetrize="both")


def test_a_pair_column_may_differ_by_direction_and_one_listed_once_holds_both_ways():
    def values(pairs):
        table = pd.DataFrame(
            [(a, b, 10 * ord(a) + ord(b)) for a, b in pairs], columns=["i", "j", "v"]
        )
        column = snf.read_network(ROWS, dyads=table, directed=True).dyadic["v"]
        return dict(zip(map(tuple, column.pairs.tolist()), column.values, strict=True))

    ordered, once = (
        values(itertools.permutations("abcd", 2)),
        values(itertools.combinations("abcd", 2)),
    )
    assert (
        len(ordered) == len(once) == 12
        and ordered[0, 1] == once[0, 1] == once[1, 0] != ordered[1, 0]
    )


@pytest.mark.parametrize("way", ["paths", "bits", "listing"])
@pytest.mark.parametrize("terms", [TERMS, *([term] for term in TERMS[:-1])], ids="+".join)
@pytest.mark.parametrize("village", [None, "village"])
def test_the_atoms_match_their_twin(way, terms, village, monkeypatch):
    graph = random_digraph(len(terms[0]), 30)
    graph.remove_edges_from([(i, j) for i, j in graph.edges if village and (i + j) % 2])
    monkeypatch.setattr(directed, "STEPS_A_TASK", 500)
    monkeypatch.setattr(directed, "WORDS_A_STEP", 1e-9 if way == "paths" else -1 / 2.2)
    covariates = {"theirs": {"term": "partner", "of": "kind"}, "mine": {"term": "own", "of": "x"}}
    strategic = {term: {"term": term} for term in terms} | {
        "both": {"term": terms[0], "times": "theirs"}
    }
    analysis = snf.Analysis(covariates=covariates, strategic=strategic, cells={"types": ["kind"]})
    design = snf.Model(analysis, network_of(graph, village)).design
    found = (atoms._from_listing if way == "listing" else atoms._from_directed_tally)(
        design, analysis
    )
    rows = naive.dyads(graph, covariates, strategic, ["kind"], village)
    cells, counted = sorted({cell for cell, _, _ in rows}), Counter()
    for cell, values, links, others in zip(*vars(found).values(), strict=True):
        counted += {(cell, *values.round(9), True): links, (cell, *values.round(9), False): others}
    assert counted == Counter((cells.index(c), *np.round(values, 9), y) for c, values, y in rows)
    assert (
        "→" in design.cells["cell"][0] and design.sizes.sum() == len(rows) == design.network.dyads
    )


def test_a_table_that_fills_up_is_made_larger():
    drawn = snf.simulate(150, 0, directed=True)
    spread = drawn.network.attributes.assign(z=np.random.default_rng(0).normal(size=150))
    design = snf.Model(drawn.analysis, replace(drawn.network, attributes=spread)).design
    fast, slow = (
        way(design, drawn.analysis) for way in (atoms._from_directed_tally, atoms._from_listing)
    )
    assert len(fast.cell) > 2**14 and all(
        map(np.array_equal, vars(fast).values(), vars(slow).values())
    )


@pytest.mark.parametrize("seed", range(3))
def test_the_statistic_and_the_bound_match_their_twins(seed):
    graph, theta = random_digraph(seed), [-0.4, 0.6, 1.1, 0.2]
    model = cases.model(network_of(graph), strategic=BOTH, method="combined")
    rows, found = naive.dyads(graph, cases.SAME, BOTH, ["kind"]), None
    model = snf.Model(model.analysis.updated(cells={"types": ["kind"]}), model.network)
    found = model.test(dict(zip(model.coefficients, theta, strict=True)))
    law = stats.logistic()
    assert found.statistic == pytest.approx(
        naive.known_statistic(naive.by_cell(rows, theta), "berk_jones", law)
    )
    assert found.log_bound == pytest.approx(naive_bound.log_bound(rows, law, theta))


def forecast_of(links, kind, **columns):
    model = cases.model(digraph(links, kind=kind, **columns), strategic=BOTH)
    return model.design, model.analysis, model.analysis.deciding_law()


@pytest.mark.parametrize("village", [None, np.array([0, 1, 0, 1, 0])])
def test_q_sums_to_one_over_all_directed_graphs(village, monkeypatch):
    cases.use("one at a time", monkeypatch)
    monkeypatch.setattr(forecast, "MOST_ORDERS", 1)
    kind = [0, 0, 1] if village is None else [0, 0, 0, 1, 1]
    pairs = [
        (i, j)
        for i, j in itertools.permutations(range(len(kind)), 2)
        if village is None or (i + j) % 2 == 0
    ]
    chosen = itertools.product([False, True], repeat=len(pairs))
    graphs = (
        forecast_of(list(itertools.compress(pairs, c)), kind, membership=village) for c in chosen
    )
    assert math.fsum(
        math.exp(forecast.forecast(*graph).value) for graph in graphs
    ) == pytest.approx(1)


def test_flipping_a_pair_changes_no_forecast_up_to_its_own(monkeypatch):
    cases.use("one at a time", monkeypatch)
    kind, links = np.arange(9) % 2, np.random.default_rng(0).random((9, 9)) < 0.4
    np.fill_diagonal(links, False)

    def seen(links):
        design, analysis, law = forecast_of(np.argwhere(links), kind)
        layout, rows = forecast.layout_of(design, analysis), []
        learner = forecast.Learner(layout, law, 72)
        for batch in forecast.batches(design, layout, learner, (0, 0), False):
            rows += np.column_stack([batch.links, learner.chances(batch.features)[:, 1].T]).tolist()
            learner.reveal(batch)
        return np.array(rows)

    before, felt = seen(links), 0
    for i, j in list(itertools.permutations(range(9), 2))[::3]:
        after = seen(links ^ np.outer(np.arange(9) == i, np.arange(9) == j))
        (turn,) = np.flatnonzero(after[:, 0] != before[:, 0])
        assert (after[: turn + 1, 1:] == before[: turn + 1, 1:]).all()
        felt += (after[turn + 1 :, 1:] != before[turn + 1 :, 1:]).any()
    assert felt > 20


def test_the_sharp_design_rejects_at_rate_alpha(simulations):
    networks = simulations(quick=300, thorough=600)
    kind, random = np.arange(80) % 3, np.random.default_rng(0)
    analysis = snf.Analysis(
        covariates={"z": {"term": "partner", "of": "kind"}},
        strategic={"gamma": {"term": "reciprocity"}},
        test={"draws": simulations(quick=4_999, thorough=19_999), "alpha": 0.1},
    )
    wishes = (random.logistic(size=(80, 80)) <= -0.5 - 0.5 * kind for _ in range(networks))
    drawn = (np.argwhere(each & ~np.eye(80, dtype=bool)) for each in wishes)
    theta, nodes = {"intercept": -0.5, "z": -0.5, "gamma": 0.0}, digraph([], kind=kind)
    statistics, critical = statistics_and_critical_value(analysis, nodes, drawn, theta)
    rates = [
        stats.binomtest(int((statistics > t * critical).sum()), networks, 0.1).pvalue
        for t in (1, 0.8)
    ]
    assert rates[0] > 0.002 > rates[1]


@pytest.mark.parametrize("method", ["envelopes", "likelihood"])
def test_it_covers_in_both_extreme_equilibria(method, monkeypatch, simulations):
    monkeypatch.setattr(forecast, "MOST_ORDERS", simulations(quick=1, thorough=4))
    models = []
    for seed in range(5):
        game = {"directed": True, "reciprocity": 2, "partner": 0.1, "intercept": -1, "gamma": 10}
        both = [
            snf.simulate(50, seed, equilibrium=e, keep_shocks=True, **game)
            for e in ("least", "greatest")
        ]
        assert both[0].network.links < both[1].network.links
        for drawn in both:
            links, z = np.zeros((50, 50)), drawn.network.attributes["z"].to_numpy()
            links[tuple(drawn.network.edges.T)] = 1
            index = -1 - abs(z[:, None] - z) + 0.1 * z + 10 * links @ links / 48 + 2 * links.T
            assert (((index >= drawn.shocks) & ~np.eye(50, dtype=bool)) == links).all()
            tables = {
                "test": {"method": method, "draws": 99},
                "cells": {"types": [], "covariates": ["beta"]},
            }
            models.append((drawn.analysis.updated(**tables), drawn.network))
    assert times_accepted(models, drawn.theta) >= 9
    with broken(strategic_terms_are_not_counted):
        assert times_accepted(models[:4], drawn.theta) <= 2


def test_the_bound_signs_reciprocity_and_no_accepted_theta_lies_outside():
    drawn = snf.simulate(150, 0, directed=True, reciprocity=2, gamma=0, intercept=-1, beta=-0.3)
    tables = {"test": {"method": "combined", "draws": 199}, "search": {"effort": 0.05}}
    model = snf.Model(
        drawn.analysis.updated(**tables, cells={"types": [], "covariates": ["beta"]}), drawn.network
    )
    result = model.confidence_set(grid=False)
    assert result.intervals["reciprocity"].sign == "positive"
    points = points_around(result, np.random.default_rng(0), 800)
    accepted = points[model.rejecting_cells(points)["accepted"]]
    assert len(accepted) and all(
        accepted[n].between(*i.bounds).all() for n, i in result.intervals.items()
    )
    without = model.analysis.replace(strategic={"gamma": {"term": "two_paths"}}, grid={})
    assert snf.check(without, drawn.network, only="fit").fit.lacks[0] == "reciprocity"


def test_the_walk_is_uniform_given_both_degrees_and_the_ordered_cells():
    links, kind = (
        [(0, 1), (0, 3), (1, 0), (1, 2), (2, 4), (3, 2), (4, 3)],
        np.array([0, 0, 0, 1, 1]),
    )

    def kept(links):
        return (
            Counter(i for i, _ in links),
            Counter(j for _, j in links),
            Counter((kind[i], kind[j]) for i, j in links),
        )

    # Each node names as many others as it did.
    choices = (
        itertools.combinations([(i, j) for j in range(5) if j != i], count)
        for i, count in kept(links)[0].items()
    )
    graphs = (sum(each, ()) for each in itertools.product(*choices))
    everything = {graph for graph in graphs if kept(graph) == kept(links)}
    model = cases.model(digraph(links, kind=kind), strategic=BOTH)
    walk = chain.Chain(
        snf.Model(model.analysis.updated(cells={"types": ["kind"]}), model.network).design,
        model.analysis,
    )
    walk.steps = 800
    seen = Counter(tuple(sorted(map(tuple, walk.draw(number).tolist()))) for number in range(3000))
    assert (
        set(seen) <= everything
        and len(seen) > 5
        and stats.chisquare(list(seen.values())).pvalue > 0.001
    )


def test_the_checks_use_a_senders_and_a_receivers_effect():
    random, n = np.random.default_rng(0), 20
    links = (random.random((n, n)) < 0.3) & ~np.eye(n, dtype=bool)
    on, kind = (
        digraph(np.argwhere(links), kind=np.arange(n) % 2, x=random.normal(size=n)),
        np.arange(n) % 2,
    )
    model = cases.model(on, cases.SAME | {"theirs": {"term": "partner", "of": "x"}}, BOTH)
    index = 0.5 * (kind[:, None] == kind) + links.T + 0.1 * (links * 1) @ links

    def loss(a):
        signed = np.where(links, 1, -1) * (index + a[:n, None] + a[n:])
        return -special.log_expit(signed)[~np.eye(n, dtype=bool)].sum()

    with_effects = snf.Model(model.analysis.updated(model={"node_effects": True}), on)
    found = with_effects.test({"same": 0.5, "theirs": 3, "back": 1, "gamma": 0.1}).log_bound
    assert found == pytest.approx(-optimize.minimize(loss, np.zeros(2 * n)).fun, abs=1e-3)
    checks = snf.check(model.analysis, on)
    assert checks.absorbed == ("theirs",) and checks.rewiring.observed == (links & links.T).sum()
    counts, graph = patterns.counts_of(on, on.edges, np.arange(n)), nx.DiGraph(links)
    assert counts.degrees.tolist() == np.bincount(links.sum(axis=0)).tolist()
    steps = np.nan_to_num(nx.floyd_warshall_numpy(graph)[~np.eye(n, dtype=bool)], posinf=0)
    assert counts.distances.tolist() == np.bincount(steps.astype(int), minlength=13).tolist()
    assert checks.patterns.degrees.rewired.middle == checks.patterns.degrees.observed


def test_terms_for_the_other_kind_of_link_are_refused_with_those_that_fit():
    model = cases.model(network_of(random_digraph(0)))
    with pytest.raises(snf.SNFError, match=r"for undirected links.*reciprocity, two_paths"):
        model.confidence_set()
    with pytest.raises(snf.SNFError, match="directed = true"):
        snf.run(model.analysis.replace(strategic=BOTH), model.network.either_way())


@pytest.mark.parametrize(
    "game", [{"directed": True, "reciprocity": 1}, {"consent": True, "partner": 0.1}]
)
def test_simulated_files_scripts_and_studies_keep_the_kind_of_link(game, tmp_path):
    drawn = snf.simulate(40, 0, **game)
    model = snf.Model(snf.Analysis.load(drawn.save(tmp_path / "one")))
    assert model.test(drawn.theta) == snf.Model(drawn.analysis, drawn.network).test(drawn.theta)
    point = {name: {"from": value, "to": value, "step": 1} for name, value in drawn.theta.items()}
    study = snf.Study(sizes=[40], replications=2, game=game, procedures={"own": {"grid": point}})
    assert (snf.run_study(study, tmp_path / "study").table["coverage"] == 1).all()
