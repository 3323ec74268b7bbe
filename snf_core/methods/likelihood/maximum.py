"""The maximum of log L, with a proof of how high it can be.

Newton's method only proposes points. A concave function lies below each of its tangents, so the
proof is a linear program over the tangents, whose answer is checked like every other.
"""

from typing import NamedTuple

import numpy as np

from snf_core.methods.likelihood.bound import Concave, Tangent
from snf_core.support.arrays import Bools, Floats
from snf_core.support.programs.proofs import Program
from snf_core.support.programs.solving import maximize

# An accepted θ this many index units out settles an end that has no bound.
FAR = 1e6
NEWTON_STEPS = 100
FLAT = 1e-12
# The maximum is settled when the proof is within this of the value attained.
CLOSE = 1e-4
# Rounding can add this to log L for each index unit that θ moves, and must not lure it far out.
DRIFT = 1e-10


class Maximum(NamedTuple):
    """log L is `value` at `theta`, and nowhere above `ceiling`."""

    theta: Floats
    value: float
    ceiling: float
    curvature: Floats


def maximum(bound: Concave, free: Bools, programs: int) -> Maximum:
    """The maximum over the `free` coefficients, with the others at 0."""
    best, curvature = _climb(bound, free)
    axes = np.zeros((free.sum(), len(free)))
    axes[:, free] = np.linalg.cholesky(inverse(curvature, bound.scales, free)).T
    axes /= np.maximum(np.abs(axes / bound.scales).max(axis=1, keepdims=True), 1)
    tangents = [best, *(bound.tangent(best.theta + 0.003 * axis) for axis in (*axes, *-axes))]
    ceiling, climbed = 0.0, best.theta

    def merit(tangent: Tangent) -> float:
        return tangent.value - DRIFT * float(np.abs((tangent.theta - climbed) / bound.scales).max())

    for _ in range(programs):
        tangents = [tangent for tangent in tangents if tangent.value > -np.inf]
        best = max(tangents, key=merit)
        ceiling, promising = _highest_under(tangents, best, bound.scales, free, ceiling)
        if promising is None or ceiling - best.value <= CLOSE:
            break
        found = _short_of(bound, best, promising, ceiling - best.value)
        # The same tangent again would give the same program, until the effort ran out.
        if np.array_equal(found.theta, tangents[-1].theta):
            break
        tangents.append(found)
    return Maximum(best.theta, best.value, max(float(ceiling), best.value), curvature)


def inverse(curvature: Floats, scales: Floats, free: Bools, flat: float = 1 / FLAT) -> Floats:
    """Of the curvature in the free coefficients, with `flat` for a direction that has none."""
    own = curvature[np.ix_(free, free)]
    size = np.sqrt(np.diag(own) + 1e-14 / scales[free] ** 2)
    values, vectors = np.linalg.eigh(own / np.outer(size, size))
    return (
        (vectors * np.where(values > FLAT, 1 / np.maximum(values, FLAT), flat))
        @ vectors.T
        / np.outer(size, size)
    )


def shortened(step: Floats, scales: Floats, most: float) -> Floats:
    return step * min(1.0, most / max(np.abs(step / scales).max(), 1e-300))


def _climb(bound: Concave, free: Bools) -> tuple[Tangent, Floats]:
    theta: Floats = np.zeros(len(free))
    for _ in range(NEWTON_STEPS):
        here, gradient, curvature = bound.tangent_and_curvature(theta)
        step: Floats = np.zeros(len(free))
        step[free] = inverse(curvature, bound.scales, free) @ gradient[free]
        if gradient @ step < 1e-12:
            break
        step = shortened(step, bound.scales, 30)
        noise = 1e-14 * abs(here.value)
        for _ in range(30):
            if (value := bound.value(theta + step)) > here.value - noise:
                break
            step /= 4
        # In the tail of a law Newton's steps are too short, and next to a corner they gain nothing.
        while value - here.value > 0.6 * gradient @ step > noise and np.abs(step).max() < FAR:
            if (farther := bound.value(theta + 2 * step)) <= value:
                break
            step, value = 2 * step, farther
        if value <= here.value - noise or not np.abs(step / bound.scales).max() > 1e-12:
            break
        theta = theta + step
    return here, curvature


def _highest_under(
    tangents: list[Tangent], best: Tangent, scales: Floats, free: Bools, ceiling: float
) -> tuple[float, Floats | None]:
    """A bound on log L that the tangents prove, and where it is reached.

    The variables are the scaled move from `best`, and the gain in log L.
    """
    rows = np.array([[*(t.slope * scales)[free], -1.0] for t in tangents])
    limits = np.array([best.value - t.height - t.slope @ (best.theta - t.theta) for t in tangents])
    endless = np.full(free.sum(), np.inf)
    box = np.append(-endless, -np.inf), np.append(endless, ceiling - best.value + 1)
    program = Program(rows, limits, np.full(len(rows), np.inf), *box)
    found = maximize(program, np.eye(len(rows.T))[-1], insist=True)[0]
    if found.status != "optimal":
        return ceiling, None
    promising = best.theta.copy()
    promising[free] += found.point[:-1] * scales[free]
    return min(ceiling, best.value + found.bound + found.rounding), promising


def _short_of(bound: Concave, best: Tangent, promising: Floats, gap: float) -> Tangent:
    """A tangent on the way to a point, where log L is still close to its best."""
    step = shortened(promising - best.theta, bound.scales, FAR)
    while bound.value(best.theta + step) < best.value - min(gap, 1):
        step /= 4
    return bound.tangent(best.theta + step)
