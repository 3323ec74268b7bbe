"""The statistic when links need consent and the two sides differ (the paper's remark 2).

A pair links with the chance p = F(δᵢⱼ)·F(δⱼᵢ). The larger of its two shocks, each less its own Z′β,
has a known law, whose transform U is uniform. A link means U ≤ p, and its absence U ≥ p. So the
statistic and its unconstrained null stand as they are, with p in place of F(δ): a key is F⁻¹(p).

That key is not linear in θ, so the search gets cuts from two indices that nearly are. Write the
sides' indices as s ± d, with d ≥ 0. Given s − d, p rises with d. Given s, and a log-concave F, it
falls with d. A box of θ limits d, and so turns a bound on p into one on either index.
"""

import copy
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from snf_core.analysis import Test
from snf_core.catalog.laws import Law, larger_of_two
from snf_core.methods.envelopes.atoms import EnvelopeAtoms
from snf_core.methods.envelopes.null.kinds import Null
from snf_core.methods.envelopes.statistic import known_law_kernels as kernels
from snf_core.methods.envelopes.statistic.known_law import KnownLawProcedure
from snf_core.methods.envelopes.statistic.procedure import EnvelopeScores, Procedure
from snf_core.methods.envelopes.step_kernels import Bounds, Boxes, Cone, Steps, is_upper
from snf_core.methods.envelopes.thresholds import quantile_at_logit
from snf_core.support.arrays import Floats, Ints

# Beyond these log-odds a chance has no digits left. Cutting them off only lowers a score.
LARGEST_LOGIT = 700.0
LARGEST = 1e15
_ONE = np.ones(1)


def _logit_of_both(law: Law, one: Floats, other: Floats) -> Floats:
    log_one = law.log_cdf(one)
    log_rest = np.logaddexp(law.log_survival(one), log_one + law.log_survival(other))
    return np.clip(log_one + law.log_cdf(other) - log_rest, -LARGEST_LOGIT, LARGEST_LOGIT)


def _keys(law: Law, one: Floats, other: Floats) -> Floats:
    return np.clip(quantile_at_logit(law, _logit_of_both(law, one, other)), -LARGEST, LARGEST)


def _with_terms(atoms: EnvelopeAtoms, fixed: Floats, varying: Floats) -> EnvelopeAtoms:
    """The same atoms with other terms, so that the kernels can sort and score them."""
    columns = np.arange(varying.shape[1]) + fixed.shape[1]
    fixed, varying = np.pad(fixed, ((0, 0), (0, len(columns)))), np.ascontiguousarray(varying)
    plain: dict[str, Any] = {each.name: getattr(atoms, each.name) for each in fields(EnvelopeAtoms)}
    return replace(EnvelopeAtoms(**plain), fixed=fixed, columns=columns, varying=varying)


class ConsentProcedure(KnownLawProcedure):
    cost = 20.0

    def __init__(self, test: Test, atoms: EnvelopeAtoms, law: Law, df: float | None = None) -> None:
        super().__init__(test.replace(constrained=False), atoms, law, df)
        self._sign = 1.0 - 2 * is_upper(atoms.envelope)
        self._sides = np.stack([atoms.terms(np.arange(len(atoms.dyads)))] * 2)
        assert atoms.half is not None
        self._sides[:, :, atoms.columns] += np.multiply.outer([1, -1], atoms.half)

    @cached_property
    def for_search(self) -> Procedure:
        return ConsentCuts(self, self._test, self.thresholds.law)

    def steps(self, theta: Floats) -> Steps:
        return self._keyed(theta, theta, 1.0).steps(_ONE)

    def _fill(self, boxes: Boxes, bounds: Bounds) -> None:
        one, scratch = boxes._replace(lows=_ONE[None], highs=_ONE[None]), self.atoms.scratch()
        for box, ends in enumerate(zip(boxes.lows, boxes.highs, strict=True)):
            own = Bounds(bounds.least[box:], bounds.most[box:], bounds.atom[box:])
            atoms = self._keyed(*ends, boxes.toward).arrays
            kernels.bound_statistics(atoms, self._scoring, one, scratch, own)

    def _keyed(self, low: Floats, high: Floats, toward: float) -> EnvelopeAtoms:
        """Atoms whose one term is their key, at its extreme over a box. p rises with each side."""
        sides = np.einsum("sak,k->sa", self._sides, (low + high) / 2)
        if (low < high).any():
            sides += toward * np.einsum("sak,k->sa", np.abs(self._sides), (high - low) / 2)
        keys = self._sign * _keys(self.thresholds.law, *(self._sign * sides))
        return _with_terms(self.atoms, self.atoms.fixed[:, :0], keys[:, None])


@dataclass(frozen=True, eq=False)
class IndexAtoms(EnvelopeAtoms):
    """Every cell once for each `tilt`. An envelope's index is s − tilt·d."""

    tilt: Floats = field(default_factory=lambda: _ONE)

    @classmethod
    def of(cls, atoms: EnvelopeAtoms, tilts: list[float]) -> "IndexAtoms":
        names = ("sizes", "fixed", "varying", "dyads", "half")
        own: dict[str, Any] = {each.name: getattr(atoms, each.name) for each in fields(atoms)}
        own |= {name: np.concatenate([own[name]] * len(tilts)) for name in names}
        count = len(atoms.fixed)
        envelope = np.concatenate([atoms.envelope + count * turn for turn in range(len(tilts))])
        starts = np.searchsorted(envelope, np.arange(count * len(tilts) + 1))
        return replace(cls(**own), envelope=envelope, starts=starts, tilt=np.repeat(tilts, count))

    def steps_over_cone(self, theta: Floats, cone: Cone) -> tuple[Steps, Floats]:
        """A non-link's key is convex in θ. A link's is at most that of the side now lower."""
        rays, amounts = cone if len(cone.rays) else Cone(theta[None, self.columns], _ONE)
        assert self.half is not None
        gaps = np.einsum("ak,rk->ar", self.half, rays)
        lower_side = -np.sign(np.einsum("ar,r->a", gaps, amounts))[:, None] * gaps
        gaps = np.where(is_upper(self.envelope)[:, None], np.abs(gaps), lower_side)
        reach = np.einsum("ak,rk->ar", self.varying, rays) + self.tilt[self.envelope, None] * gaps
        along_rays = _with_terms(self, np.einsum("ek,k->e", self.fixed, theta)[:, None], reach)
        return along_rays.steps_over_cone(np.append(1, amounts), Cone(np.eye(len(rays)), amounts))


class ConsentCuts(KnownLawProcedure):
    """Cuts on the indices, with the statistic and the null of the `exact` procedure."""

    cost = 4.0
    atoms: IndexAtoms

    def __init__(self, exact: ConsentProcedure, test: Test, law: Law) -> None:
        atoms = IndexAtoms.of(exact.atoms, [1.0, 0.0] if law.density else [1.0])
        super().__init__(test, atoms, law, exact.df)
        self._exact, self._law, self.strict = exact, law, False
        assert atoms.half is not None
        self.box_reach = np.zeros(atoms.fixed.shape[1])
        self.box_reach[atoms.columns] = np.abs(atoms.half).mean(axis=0)
        self._gap = self._kindest(np.zeros(len(atoms.fixed)), np.full(len(atoms.fixed), LARGEST))

    def _build_null(self) -> Null:
        return self._exact.null

    def statistic(self, theta: Floats) -> float:
        return self._exact.statistic(theta)

    def scores_at(self, theta: Floats) -> EnvelopeScores:
        return self._exact.scores_at(theta)

    def cuts_within(self, low: Floats, high: Floats) -> Procedure:
        atoms, within = self.atoms, copy.copy(self)
        low, high = (np.clip(end[atoms.columns], -1e100, 1e100) for end in (low, high))
        assert atoms.half is not None
        least, most = (
            f(atoms.half * low, atoms.half * high).sum(axis=1) for f in (np.minimum, np.maximum)
        )
        nearest, farthest = np.full(len(atoms.fixed), LARGEST), np.zeros(len(atoms.fixed))
        np.minimum.at(nearest, atoms.envelope, np.maximum(least, -most).clip(0))
        np.maximum.at(farthest, atoms.envelope, np.maximum(most, -least).clip(0, LARGEST))
        within._gap = self._kindest(nearest, farthest)
        return within

    def _kindest(self, nearest: Floats, farthest: Floats) -> Floats:
        """For each envelope, the d that makes p highest for links, or lowest for the rest."""
        upper = is_upper(np.arange(len(nearest))) == 1
        return np.where(upper == (self.atoms.tilt == 1), nearest, farthest)

    def violations(self, steps: Steps, level: float) -> Ints:
        envelope = self.atoms.envelope
        sign, tilt, gap = (
            1.0 - 2 * is_upper(envelope),
            self.atoms.tilt[envelope],
            self._gap[envelope],
        )
        lower = sign * steps.keys - (1 - tilt) * gap
        keys = sign * _keys(self._law, lower, sign * steps.keys + (1 + tilt) * gap)
        return super().violations(steps._replace(keys=keys), level)

    def least_keys(self, envelopes: Ints, counts: Floats, level: float) -> Floats:
        """The lower side's index lies between F⁻¹(p) and F⁻¹(√p). It is rounded the safe way."""
        law, envelope, upper = self._law, envelopes[:, 0], is_upper(envelopes[:, 0])
        keys, gap = super().least_keys(envelopes, counts, level), self._gap[envelope]
        low = np.where(keys > -np.inf, keys * (1 - 2 * upper), 0.0)
        wanted = law.log_cdf(low) - law.log_survival(low)
        high, rows = (
            np.maximum(quantile_at_logit(larger_of_two(law), wanted), low),
            np.arange(len(low)),
        )
        for _ in range(7):
            tried = np.linspace(low, high, 17, axis=1)
            enough = _logit_of_both(law, tried, tried + 2 * gap[:, None]) >= wanted[:, None]
            first = np.clip((~enough).sum(axis=1), 1, 16)
            low, high = tried[rows, first - 1], tried[rows, first]
        index = np.where(upper, high, low) + (1 - self.atoms.tilt[envelope]) * gap
        return np.where((keys > -np.inf) & (np.abs(index) < 1e9), index * (1 - 2 * upper), -np.inf)
