"""A study of the user's own design: its worlds, its figures and its sentences."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import snf_core as snf
from snf_core.exports import Project
from snf_core.figures.power import chance_of_a_sign
from snf_core.network import DyadicColumn
from snf_core.simulation.matching import matching
from snf_core.simulation.resizing import links_by_network, resized
from snf_core.study import power as powers
from snf_core.study.power_result import Power, PowerStudy, Size
from snf_core.study.trials import Trial
from tests.estimation import cases

TYPED = {"same": 1.0, "gap": 0.0, "gamma": 0.3}
QUICK = {"methods": ["likelihood"], "replications": 2}


def with_pair_column(network):
    """Each pair's value spells out its two nodes."""
    home = network.network_of_node
    pick = itertools.permutations if network.directed else itertools.combinations
    pairs = np.array([(i, j) for i, j in pick(range(network.nodes), 2) if home[i] == home[j]])
    return replace(network, dyadic={"code": DyadicColumn(pairs, pairs @ [1000.0, 1.0])})


@pytest.mark.parametrize("term", ["common_friends", "two_paths"])
@pytest.mark.parametrize(
    ("more", "scale", "sizes"),
    [
        ("nodes", 0.5, [6, 6]),
        ("nodes", 1, [12, 12]),
        ("nodes", 2.5, [30, 30]),
        ("networks", 1.5, [12, 12, 12]),
    ],
)
def test_a_resized_network_copies_its_nodes_and_their_pairs(term, more, scale, sizes):
    old = with_pair_column(
        cases.drawn(count=24, villages=2, strategic={"gamma": {"term": term}})[1]
    )
    new, origins, links = resized(old, more, scale)
    assert new.sizes.tolist() == sizes and new.ids.is_unique
    assert new.attributes["x"].tolist() == old.attributes["x"][origins].tolist()
    assert np.ptp(np.bincount(origins, minlength=24)) <= 1
    column = new.dyadic["code"]
    assert len(column.pairs) == new.dyads
    for (i, j), value in zip(origins[column.pairs].tolist(), column.values, strict=True):
        ends = list(divmod(int(value), 1000))
        assert ends == ([i, j] if old.directed else sorted([i, j])) if i != j else i in ends
        assert ends[0] // 12 == ends[1] // 12 == i // 12
    degrees = links_by_network(old) / old.sizes
    assert links / sizes == pytest.approx([degrees[origins[own[0]] // 12] for own in new.members])
    assert scale != 1 or new.edges.tolist() == old.edges.tolist()


def test_the_matched_intercept_is_the_one_that_gives_those_links():
    true = cases.world(100, theta=cases.THETA | {"gamma": 0.2}, popularity=(0.4, 0.4))
    links = np.median([true.draw(np.random.default_rng(99 + k)).links for k in range(60)])
    found = matching(replace(true, theta=true.theta | {"intercept": 5}), np.array([links]))
    assert found.theta["intercept"] == pytest.approx(-3, abs=0.06)


def test_with_network_effects_each_network_gets_its_own_links():
    true = cases.world(120, villages=2, theta=TYPED)
    true = replace(true, analysis=true.analysis.updated(model={"network_effects": True}))
    found = matching(true, np.array([60.0, 200.0]))
    drawn = [links_by_network(found.draw(np.random.default_rng(99 + k))) for k in range(40)]
    assert np.median(drawn, axis=0) == pytest.approx([60, 200], rel=0.12)


def test_values_at_which_no_network_has_the_users_degree_are_refused():
    true = cases.world(
        strategic={"gamma": {"term": "common_friends"}}, theta={"same": 0, "gap": 0, "gamma": 1}
    )
    with pytest.raises(snf.SNFError, match="explodes into far more"):
        matching(true, np.array([600.0]))


def test_more_data_finds_more_signs_and_no_false_ones(simulations):
    analysis, network = cases.drawn(count=40)
    settings = {"at": TYPED | {"same": 1.5}, "scales": [1, 6], "more": "networks"}
    settings["replications"] = simulations(quick=4, thorough=16)
    found = snf.power(analysis, network, methods=["likelihood"], **settings)
    rates = found.table.set_index(["coefficient", "n"])["sign_rate"]
    assert rates["same", 40] < 0.5 < rates["same", 240] and not rates["gap"].any()
    assert found.table["coverage"].min() == 1 and found.complete and not found.warnings
    assert found.networks["degree"].tolist() == pytest.approx([network.links / 20] * 2, rel=0.25)
    assert "no popularity or hidden groups" in found.summary()


def test_a_given_intercept_is_kept_at_every_size():
    found = snf.power(*cases.drawn(count=40), at=TYPED | {"intercept": -3.5, "gamma": 0}, **QUICK)
    assert [size.truth["intercept"] for size in found.sizes] == [-3.5, -3.5]
    assert found.networks["degree"][1] > 1.5 * found.networks["degree"][0]
    assert "keep your mean degree" not in found.summary()


def test_by_default_the_world_is_the_estimates_and_both_answers_are_tried():
    analysis, network = cases.drawn(popularity=(0.6, 0.6), estimate={"hidden_groups": 0})
    analysis = analysis.updated(test={"method": "likelihood"})
    estimate = snf.estimate(analysis, network)
    found = snf.power(analysis, network, scales=[1], replications=2)
    truth = found.sizes[0].truth
    assert all(truth[name] == estimate.estimates[name].estimate for name in TYPED)
    # The two simulators share no code, so this holds only if they agree on every scale.
    assert truth["intercept"] == pytest.approx(estimate.estimates["intercept"].estimate, abs=0.15)
    assert set(found.table["method"]) == {"certified", "estimate"}
    assert "the estimate's popularity, which a certified set does not allow" in found.warnings[0]


def test_those_who_did_not_answer_stay_unseen():
    analysis, network = cases.drawn(answering=0.7)
    found = snf.power(analysis, network, at=TYPED, **QUICK)
    assert found.networks["n"].tolist() == [network.nodes, 2 * network.nodes]
    degree = 2 * network.links / network.nodes
    assert found.networks["degree"].tolist() == pytest.approx([degree] * 2, rel=0.35)


def test_an_unknown_law_is_simulated_as_logistic_and_on_its_own_scale():
    analysis, network = cases.drawn(count=40)
    analysis = analysis.with_test("errors", "symmetric").updated(search={"effort": 0.01})
    with pytest.raises(snf.SNFError, match=r"no estimate to simulate from.*same, gap and gamma"):
        snf.power(analysis, network)
    found = snf.power(analysis, network, at=TYPED | {"same": 2}, scales=[1], replications=1)
    assert found.sizes[0].truth["gamma"] == 0.15 and "shocks are logistic" in found.summary()


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"at": {"gama": 1}}, 'coefficient "gama"'),
        ({"methods": ["best"]}, 'method "best"'),
        ({"scales": [0]}, "more than 0"),
        ({"scales": [1000]}, "past the limit"),
        ({"scales": [40], "methods": ["estimate"]}, "leave the estimate out"),
        ({"more": "links"}, '"nodes" or "networks"'),
        ({"replications": 0}, "at least 1"),
    ],
)
def test_a_mistake_is_refused_before_any_work(settings, message, monkeypatch):
    monkeypatch.setattr(powers, "run_power", lambda *_, **__: pytest.fail("It was run"))
    with pytest.raises(snf.SNFError, match=message):
        snf.power(*cases.drawn(), **settings)


def test_a_folder_resumes_and_never_takes_the_place_of_other_files(tmp_path, monkeypatch):
    (tmp_path / "results.csv").write_text("mine")
    with pytest.raises(snf.SNFError, match="holds other files"):
        snf.power(*cases.drawn(count=40), at=TYPED, folder=tmp_path, **QUICK)
    first = snf.power(*cases.drawn(count=40), at=TYPED, folder=tmp_path / "new", **QUICK)
    monkeypatch.setattr("snf_core.study.trials._tried", lambda *_: pytest.fail("It ran again"))
    assert snf.power(*cases.drawn(count=40), at=TYPED, folder=tmp_path / "new", **QUICK) == first


def made_up(truth, *trials, **changes):
    study = PowerStudy(design="", more="nodes", methods=["estimate"], scales=[1], replications=5)
    own = {"world": study.world_name(1.0), "method": "estimate", "links": 50}
    size = Size(scale=1, nodes=20, networks=1, dyads=190, directed=False, truth={"=b": truth})
    settings = {"hidden": {}, "estimated": (), "fit_rejected": False, "assumed_logistic": False}
    return Power(
        study=study,
        labels={"=b": "<b>"},
        sizes=[size],
        replications=[Trial(**own | {"number": k} | each) for k, each in enumerate(trials)],
        **settings | changes,
    )


def between(low, high, **others):
    return {"intervals": {"=b": (low, high)}, "signs": {"=b": (low > 0) - (high < 0)}, **others}


FIVE = (
    between(1, math.inf),
    between(-3, -1),
    between(-1, 3),
    between(1, 3, rejected=True),
    {"failure": "unstable", "links": 190},
)


def test_only_a_true_sign_from_a_model_that_stands_is_counted():
    found = made_up(2, *FIVE)
    row = found.table.iloc[0]
    columns = ["sign_rate", "wrong_sign", "empty", "failed", "coverage", "edge_upper"]
    assert row[columns].tolist() == [0.2, 0.2, 0.2, 0.2, 0.6, 0.2] and row["median_width"] == 3
    assert made_up(0, *FIVE).table["sign_rate"][0] == 0.4
    cell = "20% (1 of 5), but 20% miss the truth"
    assert found.readable()[1] == ("<b>", "2", "Estimate (approximate)", cell)
    assert made_up(2, between(1, 3)).readable()[1][-1] == "100% (1 of 1)"
    assert "<b>" not in found._repr_html_() and "\n=b" not in found.to_csv().replace(",", "\n")
    figure = chance_of_a_sign(found)
    assert figure.data[0].y.tolist() == [0.2] and figure.data[0].marker.symbol == ("x",)
    assert not chance_of_a_sign(made_up(2, between(1, 3))).layout.annotations


def test_each_warning_stands_only_where_it_is_true():
    calm = [between(1, 3)] * 5
    assert not made_up(2, *calm, hidden={"popularity": 1}).warnings
    assert "stopped after 4 of 5" in made_up(2, *calm[1:]).warnings[0]
    assert "only a rough guide" in made_up(2, *calm, fit_rejected=True).warnings[0]
    exploding, failing = made_up(2, *FIVE).warnings
    assert "some networks explode" in exploding and "fitted model exploded" in failing


def test_a_project_keeps_it_whole():
    project = Project(snf.Analysis(), {}, studies=(made_up(2, *FIVE),))
    assert Project.from_bytes(project.to_bytes()).studies == project.studies
