"""What is said of hidden groups follows the fits, in the estimate and in the certified headline."""

from dataclasses import replace

import pytest

import snf_core as snf
from snf_core.examples import EXAMPLES
from snf_core.results import estimate_wording as wording
from snf_core.results.estimate_findings import Estimated, Ranged
from tests.estimation import cases

SIGNED, UNSIGNED = Estimated(0.5, 0.1, 0.3, 0.7), Estimated(0.1, 0.1, 0, 0.3)


def having(without, within, exploding=0.0, gain=10):
    """The plain estimate, as if γ had come out so without hidden groups and with them."""
    found = cases.usual()[2]
    (rung,) = found.rungs
    plain = replace(rung, estimates={"gamma": without}, counted=False, exploding=exploding)
    plain = replace(plain, distance=rung.distance + gain)
    rungs = plain, replace(rung, groups=10, estimates={"gamma": within})
    options = found.options.replace(popularity=True, hidden_groups=10)
    estimates = found.estimates | {"gamma": within}
    return replace(found, rungs=rungs, groups=10, estimates=estimates, options=options)


@pytest.fixture(scope="module")
def certified():
    model = snf.Model(snf.Analysis.load(EXAMPLES["friendship"].path))
    named = model.analysis.replace(strategic={"gamma": {"term": "common_friends"}})
    result = snf.Model(named, model.network).confidence_set(grid=False)
    assert result.intervals["gamma"].sign == "positive"
    return result


@pytest.mark.parametrize(
    ("fits", "answer", "doubt"),
    [
        ((SIGNED, SIGNED), "do not explain", None),
        ((SIGNED, UNSIGNED), "could explain", "But hidden groups could explain this"),
        ((UNSIGNED, UNSIGNED), "With hidden groups allowed for", "But popularity or hidden groups"),
        ((SIGNED, UNSIGNED, 0.5), "With hidden groups allowed", "But popularity or hidden groups"),
    ],
)
def test_hidden_groups_are_blamed_only_when_they_take_the_sign_away(certified, fits, answer, doubt):
    found = having(*fits)
    (said,) = wording.on_groups(found, found.analysis)
    headline = replace(certified, estimate=found).headline
    assert answer in said
    assert doubt in headline if doubt else headline == certified.headline


def test_an_estimate_with_nothing_hidden_or_no_numbers_casts_no_doubt(certified):
    plain = cases.usual()[2]
    plain = replace(plain, estimates=plain.estimates | {"gamma": UNSIGNED})
    failed = replace(having(SIGNED, UNSIGNED), failure="unstable", estimates={})
    for found in (plain, failed):
        assert replace(certified, estimate=found).headline == certified.headline
    assert not list(wording.on_groups(plain, plain.analysis))


def test_rounding_never_shows_a_signed_interval_as_holding_0():
    assert wording.with_range(Ranged(1.234, 0.0004, 2.5)) == "1.2 [0.0004, 2.5]"
    assert wording.with_range(Ranged(-1234.5, -2000.1, -0.04)) == "−1,234 [−2,000, −0.04]"


@pytest.mark.parametrize(("gain", "idle"), [(-1, True), (3, True), (5, False)])
def test_groups_that_hardly_improve_the_fit_are_not_said_to_exist(gain, idle):
    found = having(SIGNED, UNSIGNED, gain=gain)
    assert ("nothing shows that there are any" in found.summary()) == idle


@pytest.mark.parametrize(("value", "outside"), [(0.05, True), (0.5, False)])
def test_an_estimate_outside_the_certified_interval_is_pointed_out(certified, value, outside):
    found = replace(having(SIGNED, SIGNED), estimates={"gamma": Estimated(value, 0.1, 0, 1)})
    said = wording.disagreement(replace(found, hidden={"groups": 2.0}), certified)
    assert "hidden groups" in said if outside else said is None
    assert "hidden groups" not in (wording.disagreement(found, certified) or "")


def test_failed_fits_a_wider_span_and_a_cut_at_zero_are_said_where_they_occur():
    def said(found):
        return " ".join(wording.on_the_intervals(found, found.analysis))

    plain = having(SIGNED, SIGNED)
    assert said(plain) == "" and "cut at 0" in said(having(SIGNED, UNSIGNED))
    far = replace(plain.rungs[1], groups=25, counted=False, converged=False)
    assert said(replace(plain, rungs=(*plain.rungs, far))) == (
        "No stable fit was found with 25 hidden groups."
    )
    near = replace(far, counted=True, converged=True)
    assert said(replace(plain, rungs=(*plain.rungs, near))).startswith(
        "The intervals span the attempts with 10 and 25 groups"
    )
