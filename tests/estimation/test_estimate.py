"""The estimate finds true coefficients, is the same everywhere, and refuses what it cannot fit."""

import threading
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import snf_core as snf
from replication.estimates.worlds import nyakatoke
from snf_app.edits.settings import with_settings
from snf_core.estimation import search
from snf_core.estimation.method import estimated
from snf_core.results import estimate_wording as wording
from snf_core.study.trials import run_trials
from snf_core.support import limits
from tests.cases import network_of
from tests.estimation import cases
from tests.estimation.cases import FADING, THETA


def errors(found, theta):
    return {
        n: abs(found.estimates[n].estimate - v) / found.estimates[n].se for n, v in theta.items()
    }


def test_the_intervals_cover_and_the_fit_is_seldom_rejected():
    """The manual's study has 200 networks for each of a dozen designs."""
    trials = run_trials({"plain": cases.world(60)}, 30)
    assert not any(trial.failure for trial in trials)
    for name, value in THETA.items():
        ends = np.array([trial.intervals[name] for trial in trials])
        assert ((ends[:, 0] <= value) & (value <= ends[:, 1])).sum() >= 25
        spread = np.std([trial.estimates[name] for trial in trials])
        assert np.median(np.ptp(ends, axis=1)) < 6 * spread
    assert sum(trial.fit_p_value <= 0.05 for trial in trials) <= 5


DIRECTED = {"gamma": FADING | {"term": "two_paths"}, "back": {"term": "reciprocity"}}
BY_KIND = {"gamma": FADING, "more": FADING | {"times": "same"}}


@pytest.mark.parametrize(
    "settings",
    [
        {"strategic": DIRECTED, "theta": THETA | {"gamma": 0.3, "back": 1.5}},
        {"strategic": BY_KIND, "theta": THETA | {"gamma": 0.5, "more": -0.3}, "count": 110},
        {"answering": 0.7, "count": 100, "theta": THETA | {"intercept": -3.4}},
        {"count": 150, "villages": 3},
        {
            "popularity": (0.6, 0.6),
            "estimate": {"hidden_groups": 0},
            "theta": THETA | {"gamma": 0.3},
        },
    ],
    ids=["directed", "interaction", "non-response", "villages", "popularity"],
)
def test_each_kind_of_model_gets_its_coefficients_back(settings):
    found = estimated(snf.Model(*cases.drawn(**settings)))
    assert max(errors(found, settings.get("theta", THETA)).values()) < 3
    assert found.fit.p_value > 0.005
    assert bool(found.unseen) == ("answering" in settings)
    assert ("did not answer" in " ".join(wording.details(found))) == ("answering" in settings)


def test_villages_have_their_own_intercepts_which_are_not_reported():
    theta = {name: value for name, value in THETA.items() if name != "intercept"}
    true = cases.world(150, theta=theta, villages=3, offsets=(-3.6, -2.8, -2.2))
    true = replace(true, analysis=true.analysis.updated(model={"network_effects": True}))
    found = snf.estimate(true.analysis, true.draw(np.random.default_rng(0)))
    assert set(found.estimates) == set(theta) and max(errors(found, theta).values()) < 3
    assert "Intercept" not in found.summary()


def test_the_coefficients_are_in_the_units_of_the_law():
    theta = {name: value / 2 for name, value in THETA.items()}
    true = cases.world(theta=theta)
    true = replace(true, analysis=true.analysis.updated(test={"errors": "normal"}))
    network = true.draw(np.random.default_rng(0))
    found = snf.estimate(true.analysis, network)
    assert max(errors(found, theta).values()) < 3
    wider = snf.estimate(true.analysis, network, law=stats.norm(0, 3))
    for name, each in found.estimates.items():
        assert wider.estimates[name].estimate == pytest.approx(3 * each.estimate, abs=each.se)


def test_the_seed_fixes_the_numbers_and_the_threads_do_not(monkeypatch):
    analysis, network = cases.drawn(estimate={"hidden_groups": 4}, count=50)
    analysis = analysis.updated(scenarios={"mixed": {"shuffle": "kind"}})
    monkeypatch.setattr("snf_core.estimation.summaries.PAIRS_A_TASK", 40_000)
    found = []
    for threads in ("1", "3"):
        monkeypatch.setenv("SNF_THREADS", threads)
        found.append(snf.estimate(analysis, network))
    assert found[0] == found[1]
    assert estimated(snf.Model(analysis, network), whole=False).estimates == found[0].estimates
    other = snf.estimate(analysis.updated(test={"seed": 1}), network)
    assert other.estimates != found[0].estimates
    assert max(errors(other, {n: e.estimate for n, e in found[0].estimates.items()}).values()) < 1


def test_version_1_keeps_its_numbers():
    """Exported scripts check these. An algorithm that moves them needs another version."""
    found = cases.usual()[2]
    assert found.options.version == 1
    values = [each.estimate for each in found.estimates.values()]
    assert values == pytest.approx([-2.8488, 0.9129, -0.4043, 0.4788], abs=0.005)


def test_a_model_without_the_networks_popularity_is_rejected_for_it():
    found = snf.estimate(*cases.drawn(popularity=(1.0, 1.0), theta=THETA | {"gamma": 0}))
    assert found.fit.rejected
    assert "more unequal degrees" in found.headline or "well-linked" in found.headline
    assert "95%" not in found.summary() + found._repr_html_() + found.tidy().to_csv()
    assert "approximate 95% interval" in cases.usual()[2].headline


def test_a_model_that_explodes_gives_no_estimate_and_a_remedy_that_helps(real_data):
    plain = {"gamma": {"term": "common_friends"}}
    analysis = nyakatoke(real_data).replace(strategic=plain, estimate={"hidden_groups": 0})
    found = snf.estimate(analysis)
    assert found.failure == "unstable" and not found.estimates and found.fit is None
    assert found.headline.startswith("There is no estimate.") and found.tidy().empty
    assert "decay = 1" in found.summary()
    assert snf.estimate(with_settings(analysis, wording.remedies(found, analysis)[0].settings)).fit


def test_a_search_that_does_not_settle_gives_no_estimate(monkeypatch):
    fit = search.Search.fit
    monkeypatch.setattr(search.Search, "fit", lambda own: replace(fit(own), converged=False))
    analysis, network, _ = cases.usual()
    found = snf.estimate(analysis.updated(scenarios={"s": {"shuffle": "kind"}}), network)
    assert found.failure == "not converged" and not found.estimates and not found.scenarios
    assert "did not settle" in found.headline and "seed" in found.summary()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"test": {"errors": "symmetric"}}, "needs a known law"),
        ({"test": {"errors": "student_t", "df": [3, 5, 9]}}, "needs one law"),
        (
            {"model": {"node_effects": True}, "test": {"method": "likelihood"}},
            "draws popularity at random",
        ),
        ({"strategic": {"gamma": {"term": "jaccard"}}}, "no new link can lower"),
    ],
)
def test_what_it_cannot_fit_is_refused_with_a_remedy_that_works(changes, cause):
    analysis, network, _ = cases.usual()
    analysis = analysis.replace(**changes)
    with pytest.raises(snf.SNFError, match=cause) as refused:
        snf.estimate(analysis, network)
    remedied = with_settings(analysis, refused.value.remedies[0].settings)
    assert snf.estimate(remedied, network).converged


def test_a_negative_effect_in_the_certified_set_is_refused():
    graph, random = cases.nodes(160), np.random.default_rng(0)
    sides = random.random(160) < 0.5
    graph.add_edges_from(
        (i, j) for i, j in cases.pairs_of(graph) if sides[i] != sides[j] and random.random() < 0.3
    )
    graph.add_edges_from(nx.gnm_random_graph(160, 15, seed=0).edges)
    analysis = cases.usual()[0].updated(test={"method": "likelihood"})
    with pytest.raises(snf.SNFError, match=r"has a negative effect.*Report the certified set"):
        snf.estimate(analysis, network_of(graph))


def test_a_network_too_small_or_too_large_is_refused_before_any_pair_is_made(monkeypatch):
    analysis, network, _ = cases.usual()
    monkeypatch.setattr("snf_core.estimation.method.population_of", None)
    with pytest.raises(snf.SNFError, match="at least 40 links"):
        snf.estimate(analysis, replace(network, edges=network.edges[:39]))
    large = cases.with_links(cases.nodes(2600), network.edges)
    with pytest.raises(snf.SNFError, match=f"past its limit of {limits.ESTIMATE_PAIRS:,}"):
        snf.estimate(analysis, network_of(large))


def test_nodes_that_lack_a_value_are_left_out_and_no_warning_says_that_they_count():
    analysis, network, whole = cases.usual()
    table = network.attributes.copy()
    table.loc[:2, "x"] = np.nan
    found = snf.estimate(
        analysis.updated(data={"missing": "skip"}), replace(network, attributes=table)
    )
    assert (found.nodes, found.left_out, whole.left_out) == (67, 3, 0)
    assert "leaves out 3 of the 70" in found.summary() and "leaves out" not in whole.summary()
    assert found.warnings and "still count" not in found.summary()


def test_it_reports_progress_and_can_be_cancelled():
    stop, stages = threading.Event(), []

    def listen(progress):
        stages.append(progress.stage)
        if progress.stage.startswith("Fitting"):
            stop.set()

    with pytest.raises(snf.Cancelled):
        snf.estimate(*cases.drawn(estimate={}), progress=listen, cancel=stop)
    assert stages[-1] == "Fitting no hidden groups (1 of 4)"
