"""Values on the paper's own data: those that involve no simulation, and the paper's tables."""

import numpy as np
import pytest

from snf_core import Model
from snf_core.counting import common_friend_counts
from snf_core.methods.envelopes.null.kinds import SimulatedNull
from tests.cases import paper_model

THETAS = [(-1.9, -1.7, -1.1, 0.18), (-0.6, -2.4, -1.3, 0), (-3.1, 0.3, -0.7, -0.05)]
GRID = {"from": -48, "to": 48, "step": 0.25}


@pytest.fixture(scope="module")
def school(real_data):
    return paper_model("school_contacts_2", real_data)


@pytest.mark.parametrize(
    ("test", "expected"),
    [
        ({"thresholds": GRID}, (9.992801, 103.153209, 1256.842771)),
        ({"thresholds": "exact"}, (10.502830, 123.913763, 1259.458962)),
        ({"thresholds": GRID, "aggregator": "studentized"}, (3.167959, 14.662764, 100.387539)),
        ({"thresholds": "exact", "aggregator": "max"}, (0.009013, 0.278232, 0.600000)),
        ({"thresholds": "exact", "errors": "normal"}, (124.208578, 266.460173, 3885.300069)),
        ({"errors": "unrestricted"}, (0.003655, 0.255728, 0.610595)),
        ({"errors": "symmetric"}, (0.003655, 0.265152, 0.610595)),
        ({"errors": "unrestricted", "aggregator": "weighted"}, (0.064807, 2.987116, 9.862359)),
    ],
)
def test_school_statistics(school, test, expected):
    model = Model(school.analysis.replace(test=test | {"draws": 19}), school.network)
    thetas = [dict(zip(school.coefficients, theta, strict=True)) for theta in THETAS]
    assert [model.test(theta).statistic for theta in thetas] == pytest.approx(expected, abs=5.1e-7)


@pytest.mark.parametrize(
    ("name", "level", "expected"),
    [
        (
            "school_contacts_2",
            9.0,
            [(-3.986, -0.074), (-4.517, 1.482), (-3.882, 1.316), (0.029, 0.369)],
        ),
        (
            "twitch_de",
            9.5,
            [(-8.936, -7.271), (0.047, 0.590), (0.184, 0.705), (-0.637, 0.366), (1.453, 7.240)],
        ),
    ],
)
def test_projections_at_a_fixed_critical_value(real_data, name, level, expected):
    model = paper_model(name, real_data, test={"thresholds": "exact"})
    model._envelopes.procedures[0]._null = SimulatedNull(np.full(999, level))
    found = [interval.bounds for interval in model.confidence_set(grid=False).intervals.values()]
    assert np.array(found) == pytest.approx(np.array(expected), abs=5.1e-4)


@pytest.mark.parametrize(
    ("name", "links", "d", "t", "gamma", "tolerance"),
    [
        ("school_contacts_1", 5818, (-4, 3), (-4, 2), (0.03, 0.35), 0.03),
        ("school_contacts_2", 4031, (-4, 1), (-3, 1), (0.05, 0.37), 0.03),
        ("school_contacts_3", 3337, (-4.5, 0.5), (-3.5, 0), (0.07, 0.39), 0.03),
        ("school_friendship", 406, (-4.5, 2.5), (-5, 3), (0.11, 2.24), 0.08),
    ],
)
def test_the_school_table(real_data, name, links, d, t, gamma, tolerance):
    result = paper_model(name, real_data).confidence_set()
    assert (result.facts.nodes, result.facts.links, result.facts.cells) == (327, links, 45)
    projections = result.grid.projections
    assert projections["gamma"] == pytest.approx(gamma, abs=tolerance)
    assert projections["D"] == pytest.approx(d, abs=0.5)
    assert projections["T"] == pytest.approx(t, abs=0.5)
    assert not any(any(ends) for ends in result.grid.edge_contact.values())
    assert result.no_effect.rejected
    assert result.intervals["gamma"].sign == "positive"


@pytest.mark.parametrize(
    ("language", "nodes", "links", "mean", "sd", "some", "most"),
    [
        ("de", 9498, 153138, 0.863, 2.508, 0.3721, 1432),
        ("engb", 7126, 35324, 0.082, 0.412, 0.0631, 134),
        ("es", 4648, 59382, 0.660, 2.141, 0.2772, 436),
        ("fr", 6549, 112666, 1.093, 2.947, 0.3894, 1095),
        ("ptbr", 1912, 31299, 2.175, 5.064, 0.5132, 449),
        ("ru", 4385, 37304, 0.458, 1.516, 0.2325, 562),
    ],
)
def test_twitch_networks_match_the_summary_and_run(
    real_data, language, nodes, links, mean, sd, some, most
):
    model = paper_model(f"twitch_{language}", real_data)
    counts = common_friend_counts(model.network)
    share, values = counts / counts.sum(), np.arange(len(counts))
    assert (model.network.nodes, model.network.links, values[-1]) == (nodes, links, most)
    assert share @ values == pytest.approx(mean, abs=5e-4)
    assert np.sqrt(share @ values**2 - (share @ values) ** 2) == pytest.approx(sd, abs=5e-4)
    assert 1 - share[0] == pytest.approx(some, abs=5e-5)
    result = model.confidence_set(grid=False)
    assert result.facts.cells == 45
    assert result.no_effect.rejected
    assert all(i.lower.settled and i.upper.settled for i in result.intervals.values())


def test_english_twitch_accepts_a_negative_gamma_between_grid_points(real_data):
    model = paper_model("twitch_engb", real_data)
    theta = dict(zip(model.coefficients, (-5.95, 0.2625, 0.6625, 0.0625, -2), strict=True))
    assert model.test(theta).accepted
    gamma = model.confidence_set(grid=False).intervals["gamma"]
    assert gamma.lower.bound < -2
    assert gamma.sign is None
