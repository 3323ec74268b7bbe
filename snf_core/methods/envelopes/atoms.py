"""The kept cells' atoms, arranged so that both envelopes are one problem.

Each cell has two sides. Side 0 holds its links with their terms. Side 1 holds its non-links with
the terms negated, since δ ≥ c is −δ ≤ −c. Either side then counts the dyads whose key is at most
a threshold, and too high a count rejects. Side s of cell k is number 2k + s.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from snf_core.analysis import INTERCEPT, Analysis
from snf_core.catalog import STRATEGIC_TERMS
from snf_core.counting import Atoms
from snf_core.design import Design
from snf_core.design.centring import Centring, centre_of, ordinary_mean
from snf_core.methods.envelopes import step_kernels as ladder_kernels
from snf_core.support.arrays import Floats, Ints


class Ladder(NamedTuple):
    """Each side's keys in rising order, with the dyads at or below each.

    Keys within `tie` of each other are tied.
    """

    keys: Floats
    counts: Floats
    tie: float = ladder_kernels.TIE


@dataclass(frozen=True, eq=False)
class Sides:
    """Side g owns the entries `starts[g]` to `starts[g + 1]`; `side` gives each entry's side.

    `columns` are the coefficients whose term varies within some cell. An entry's terms are
    `varying[entry]` in those columns and `fixed[side]` in the rest. `low` and `high` are each
    cell's a priori range of every term. All terms are centred by `centring`.
    """

    sizes: Floats
    starts: Ints
    side: Ints
    fixed: Floats
    columns: Ints
    varying: Floats
    weights: Floats
    low: Floats
    high: Floats
    centring: Centring

    @property
    def arrays(self) -> tuple[Ints, Floats, Ints, Floats, Floats]:
        return self.starts, self.fixed, self.columns, self.varying, self.weights

    @cached_property
    def reach(self) -> Floats:
        """How far a unit of each coefficient moves a typical index: the term's mean size."""
        reach = np.array(list(map(ordinary_mean, self._sizes(), self._mean_sizes)))
        return np.where(reach > 0, reach, 1.0)

    @cached_property
    def farthest_reach(self) -> Floats:
        """`reach` or, for a term with outliers, how far a unit moves the largest of them."""
        largest = [sizes.max() for sizes in self._sizes()]
        return np.where(self.reach < self._mean_sizes, largest, self.reach)

    @cached_property
    def _mean_sizes(self) -> Floats:
        means = np.abs(self.fixed).mean(axis=0)
        means[self.columns] = np.abs(self.varying).mean(axis=0)
        return means

    def _sizes(self) -> Iterator[Floats]:
        varying = dict(zip(self.columns.tolist(), self.varying.T, strict=True))
        return (np.abs(varying.get(k, term)) for k, term in enumerate(self.fixed.T))

    @cached_property
    def spread(self) -> Floats:
        """How much each varying term differs between the entries of one side."""
        entries = np.maximum(np.diff(self.starts), 1)
        spread = [
            np.abs(term - (np.bincount(self.side, term, len(entries)) / entries)[self.side]).mean()
            for term in self.varying.T
        ]
        reach = self.reach[self.columns]
        outlying = self.farthest_reach[self.columns] > reach
        return np.clip(spread, 1e-3 * reach, np.where(outlying, reach, np.inf))

    def terms(self, entries: Ints) -> Floats:
        terms = self.fixed[self.side[entries]]
        terms[:, self.columns] = self.varying[entries]
        return terms

    def scratch(self, length: int | None = None) -> tuple[Floats, Ints]:
        """Working rows for the kernels, long enough for one side unless `length` says."""
        length = (length or int(np.diff(self.starts).max())) + 1
        return np.empty((3, length)), np.empty((2, length), np.int64)

    def ladder(self, theta: Floats) -> Ladder:
        no_rays = np.empty((0, len(self.columns)))
        return self.ladder_over_cone(theta, no_rays, np.empty(0))[0]

    def ladder_over_cone(
        self, theta: Floats, rays: Floats, amounts: Floats
    ) -> tuple[Ladder, Floats]:
        """A ladder whose rungs are linear in θ over a cone, and each rung's `corner` on its rays.

        θ's varying part is `amounts @ rays`. A rung's corner is the most that any entry at or below
        it reaches along each ray, so all of them stay at or below the rung throughout the cone.
        """
        keys, counts = np.empty((2, len(self.weights)))
        corners = np.empty((len(self.weights), len(rays)))
        ladder_kernels.climb_all(
            *self.arrays, theta, rays, amounts, *self.scratch(), keys, counts, corners
        )
        return Ladder(keys, counts), corners


def arrange_sides(design: Design, atoms: Atoms, analysis: Analysis) -> Sides:
    intercept = INTERCEPT in analysis.coefficients
    # A term that is counted from the links starts at zero, where it belongs.
    counted = [STRATEGIC_TERMS[s.term].needs != "dyadic" for s in analysis.strategic.values()]
    stays = [False] * len(analysis.covariates) + counted
    centre = np.array(
        [0.0 if stay else centre_of(t) for stay, t in zip(stays, atoms.terms.T, strict=True)]
    )

    def inner(terms: Floats) -> Floats:
        terms = terms - centre
        return np.column_stack([np.ones(len(terms)), terms]) if intercept else terms

    kept = design.kept[atoms.cell]
    cell = (np.cumsum(design.kept) - 1)[atoms.cell[kept]]
    terms = inner(atoms.terms[kept])
    first = np.flatnonzero(np.diff(cell, prepend=-1))
    varies = (np.minimum.reduceat(terms, first) < np.maximum.reduceat(terms, first)).any(axis=0)
    fixed = np.where(varies, 0.0, terms[first])

    counts = np.stack([atoms.links[kept], atoms.non_links[kept]])
    flipped, atom = np.nonzero(counts)
    order = np.argsort(2 * cell[atom] + flipped, kind="stable")
    flipped, atom = flipped[order], atom[order]
    side = 2 * cell[atom] + flipped
    return Sides(
        sizes=design.sizes[design.kept].astype(float),
        starts=np.searchsorted(side, np.arange(2 * len(first) + 1)),
        side=side,
        fixed=np.stack([fixed, -fixed], axis=1).reshape(2 * len(first), -1),
        columns=np.flatnonzero(varies),
        varying=np.ascontiguousarray(terms[:, varies][atom] * (1.0 - 2 * flipped)[:, None]),
        weights=counts[flipped, atom].astype(float),
        low=inner(design.low[design.kept]),
        high=inner(design.high[design.kept]),
        centring=Centring(np.append([0.0] * intercept, centre), intercept),
    )
