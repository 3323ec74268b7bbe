"""Scenarios, effects and quantities from the estimate, against the other simulator."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy.special import expit

import snf_core as snf
from snf_core.analysis.estimate import Scenario
from snf_core.estimation.method import estimated, fitted, with_scenario
from snf_core.estimation.scenarios import Simulated
from tests import naive
from tests.estimation import cases
from tests.estimation.cases import FADING, THETA, pairs_of, with_links

SCENARIOS = {
    "none": {"coefficients": {"gamma": 0}},
    "open": {"coefficients": {"same": 0}},
    "closer": {"set": {"x": "x / 2"}},
    "mixed": {"shuffle": "kind"},
}
QUANTITIES = {"sum": "same + 2 * gamma - 1", "own": "gamma", "ratio": "gamma / same"}


@pytest.fixture(scope="module")
def found():
    analysis, network, _ = cases.usual()
    return snf.estimate(analysis.updated(scenarios=SCENARIOS, quantities=QUANTITIES), network)


def graphs_at(theta, count, nodes=70, x_times=1):
    true, random = cases.world(nodes, theta=theta), np.random.default_rng(1)
    table = true.network.attributes.assign(x=true.network.attributes["x"] * x_times)
    true = replace(true, network=replace(true.network, attributes=table))
    return [with_links(cases.nodes(nodes), true.draw(random).edges) for _ in range(count)]


def measures(graphs):
    def own(graph):
        within = np.mean([i % 3 == j % 3 for i, j in graph.edges])
        return graph.number_of_edges(), nx.number_of_isolates(graph), nx.transitivity(graph), within

    return np.array([own(graph) for graph in graphs])


def theta_of(found):
    return {name: each.estimate for name, each in found.estimates.items()}


@pytest.mark.parametrize(
    ("name", "changes", "x_times"),
    [("none", {"gamma": 0}, 1), ("open", {"same": 0}, 1), ("closer", {}, 0.5)],
)
def test_a_scenario_gives_what_the_changed_model_draws(found, name, changes, x_times):
    outcomes, theta = found.scenarios[name].outcomes, theta_of(found)
    for stage, own, times in (("before", theta, 1), ("after", theta | changes, x_times)):
        drawn = measures(graphs_at(own, 120, x_times=times))
        said = [getattr(outcome, stage).estimate for outcome in outcomes.values()]
        assert (abs(said - drawn.mean(axis=0)) <= 0.4 * drawn.std(axis=0) + 1e-3).all()
    links = outcomes["links"]
    assert links.change.estimate == pytest.approx(links.direct.estimate + links.knock_on.estimate)
    multiplier = found.scenarios[name].multiplier.estimate
    assert multiplier == pytest.approx(links.change.estimate / links.direct.estimate)
    assert (multiplier == 1) == (name == "none") and multiplier >= 1


def test_mixing_ends_the_old_groups_and_has_no_multiplier(found):
    mixed = found.scenarios["mixed"]
    assert mixed.outcomes["within"].before.low > 0.45
    assert mixed.outcomes["within"].after.estimate == pytest.approx(1 / 3, abs=0.03)
    assert mixed.multiplier is None
    said = found.summary().split("What if")
    assert ["Nothing knocks on" in part for part in said[1:]] == [True, False, False, False]
    assert ["no multiplier" in part for part in said[1:]] == [False, False, False, True]


def test_a_scenarios_interval_covers_its_true_value(simulations):
    true, scenario = cases.world(60), Scenario(coefficients={"same": 0})
    before, after = (measures(graphs_at(t, 300, 60)) for t in (THETA, THETA | {"same": 0}))
    change, covered = (after - before).mean(axis=0), []
    for seed in range(simulations(quick=8, thorough=40)):
        model = snf.Model(true.analysis, true.draw(np.random.default_rng(seed)))
        what_if = with_scenario(model, estimated(model, whole=False), scenario).what_ifs[0]
        ranges = [outcome.change for outcome in what_if.outcomes.values()]
        covered.append([r.low <= value <= r.high for r, value in zip(ranges, change, strict=True)])
    assert np.mean(covered) >= 0.8


def test_the_effects_are_the_means_over_the_fitted_models_pairs(found):
    theta, rows = theta_of(found), []
    for graph in graphs_at(theta, 25):
        for i, j in pairs_of(graph):
            a, b, count = graph.nodes[i], graph.nodes[j], len({*graph[i]} & {*graph[j]})
            rows.append((a["kind"] == b["kind"], abs(a["x"] - b["x"]), count))
    same, gap, count = np.array(rows).T

    def chance(same=same, gap=gap, count=count):
        index = theta["intercept"] + theta["same"] * same + theta["gap"] * gap
        return expit(index + theta["gamma"] * naive.levelled(FADING, count)).mean()

    expected = {
        "gamma": chance(count=count + 1) - chance(),
        "same": chance(same=1) - chance(same=0),
        "gap": chance(gap=gap + 1) - chance(),
    }
    for name, each in found.effects.average.items():
        assert each.estimate == pytest.approx(100 * expected[name], rel=0.04)
        assert each.low < each.estimate < each.high
    without = found.effects.links_without.estimate
    assert without == pytest.approx(chance(count=0 * count) * 70 * 69 / 2, rel=1e-4)
    assert without == pytest.approx(
        found.scenarios["none"].outcomes["links"].after.estimate, rel=0.02
    )


def test_quantities_follow_the_coefficients(found):
    theta, own = theta_of(found), found.quantities
    gamma = found.estimates["gamma"]
    assert (own["own"].low, own["own"].high) == pytest.approx((gamma.low, gamma.high))
    assert own["sum"].estimate == pytest.approx(theta["same"] + 2 * theta["gamma"] - 1)
    assert own["ratio"].estimate == pytest.approx(theta["gamma"] / theta["same"])
    assert own["ratio"].low < own["ratio"].estimate < own["ratio"].high < np.inf


def test_a_ratio_over_what_may_be_0_has_no_ends():
    analysis, network = cases.drawn(theta=THETA | {"gamma": 0, "intercept": -2.5})
    found = snf.estimate(analysis.updated(quantities={"r": "same / gamma"}), network)
    assert found.estimates["gamma"].low == 0
    assert (found.quantities["r"].low, found.quantities["r"].high) == (-np.inf, np.inf)


def test_a_column_set_to_one_value_is_a_scenario_too(found):
    analysis, network, _ = cases.usual()
    alike = {"typed": {"set": {"x": "0"}}, "no_gap": {"coefficients": {"gap": 0}}}
    own = snf.estimate(analysis.updated(scenarios=alike), network).scenarios
    typed, no_gap = (own[name].outcomes["links"].after for name in alike)
    assert vars(typed) == pytest.approx(vars(no_gap), rel=1e-3)


def test_the_two_pictures_share_their_shocks(found):
    own = fitted(snf.Model(*cases.usual()[:2]), found)
    pictures = Simulated(own, Scenario(coefficients={"gamma": 0})).networks()
    before, after = ({*map(tuple, each.edges.tolist())} for each in pictures)
    assert after < before


def test_a_scenario_that_explodes_says_so_and_has_no_numbers(found):
    analysis, network, _ = cases.usual()
    strong = {"strong": {"coefficients": {"gamma": 2}}}
    blown = snf.estimate(analysis.updated(scenarios=strong), network)
    assert not blown.scenarios["strong"].outcomes and "explodes" in blown.summary()
    assert "explodes" not in found.summary()


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        ({"coefficients": {"gama": 0}}, "gamma"),
        ({"coefficients": {"gamma": -1}}, "negative for some pairs"),
        ({"shuffle": "village"}, "changes no term"),
        ({"set": {"x": "log(x)"}}, "without a value"),
        ({"set": {"y": 1}}, '"y"'),
    ],
)
def test_a_wrong_scenario_is_refused_before_the_fit(scenario, cause, monkeypatch):
    analysis, network, _ = cases.usual()
    monkeypatch.setattr("snf_core.estimation.method.estimated", None)
    with pytest.raises(snf.SNFError, match=cause) as refused:
        snf.estimate(analysis.updated(scenarios={"mine": scenario}), network)
    assert "scenarios.mine" in str(refused.value)


def test_with_strong_groups_the_ranges_are_of_networks_like_the_observed_one():
    hidden = {"popularity": (0.6, 0.6), "shares": (1,) * 10, "strength": 3}
    settings = {"theta": THETA | {"gamma": 0.1, "intercept": -4}, "estimate": {"hidden_groups": 10}}
    analysis, network = cases.drawn(**settings, **hidden)
    none = {"none": {"coefficients": {"gamma": 0}}}
    found = snf.estimate(analysis.updated(scenarios=none), network)
    before = found.scenarios["none"].outcomes["links"].before
    assert 0.6 * network.links < before.low < network.links < before.high < 1.6 * network.links
    for name, effect in found.effects.average.items():
        assert found.estimates[name].sign or effect.low <= 0 <= effect.high
