"""What the two answers say of the true γ. Either can miss, so each claim comes from the numbers."""

from snf_app.teaching.assuming import TRUTH, Answers
from snf_core.results import Interval, estimate_wording
from snf_core.results.estimate_drawing import Mark, certified_mark

GAMMA = TRUTH["gamma"]


def finding(found: Answers) -> str:
    said = [
        f"This smaller network is at its {found.equilibrium} equilibrium, with "
        f"{found.estimate.links:,} links.",
        _on_certified(found.certified),
    ]
    if not found.estimate.converged:
        cause = estimate_wording.failure_text(found.estimate)
        return " ".join([*said, f"There is **no estimate**. {cause}"])
    return " ".join([*said, _on_estimate(found), _on_fit(found)])


def marks(found: Answers) -> list[Mark]:
    """The rows of the step's figure."""
    rows, estimate = [certified_mark(found.certified)], found.estimate
    if not estimate.converged:
        return rows
    gamma, rejected = estimate.estimates["gamma"], estimate.is_rejected
    name = "Estimate, rejected model" if rejected else "Estimate, approximate"
    kind, text = "rejected" if rejected else "estimate", estimate_wording.with_range(gamma)
    return [*rows, Mark(name, kind, (gamma.low, gamma.high), gamma.estimate, text)]


def _standing(low: float, high: float) -> str:
    if low <= GAMMA <= high:
        return "**covers**"
    # A rounded end can read as the truth itself.
    return "just **misses**" if max(low - GAMMA, GAMMA - high) < (high - low) / 20 else "**misses**"


def _on_certified(interval: Interval | None) -> str:
    if interval is None:
        return "The certified set is empty, so it **misses** the true γ."
    return f"The certified 95% interval {_standing(*interval.bounds)} the true γ."


def _on_estimate(found: Answers) -> str:
    gamma, narrower = found.estimate.estimates["gamma"], ""
    if found.certified and (share := (gamma.high - gamma.low) / found.certified.width) < 1:
        narrower = f" is **{share:.0%} as wide**, and" if share >= 0.01 else " is far narrower, and"
    name = estimate_wording.interval_name(found.estimate)
    return (
        f"The estimate is {estimate_wording.value_text(gamma)}. Its {name}{narrower} "
        f"{_standing(gamma.low, gamma.high)} the truth."
    )


def _on_fit(found: Answers) -> str:
    fit = found.estimate.fit
    assert fit is not None
    p, right = estimate_wording.fit_p_text(fit), found.equilibrium == "least"
    if fit.rejected:
        why = "although it is true here" if right else "and is indeed wrong"
        return f"Its model is rejected ({p}), {why}."
    why = "and is true here" if right else "although it is wrong"
    return f"Its model is not rejected ({p}), {why}."
