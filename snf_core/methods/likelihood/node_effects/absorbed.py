"""Which covariates the node effects absorb. It reads no link."""

from typing import NamedTuple

import numpy as np

from snf_core.analysis import Analysis
from snf_core.design import Design
from snf_core.support.arrays import Floats
from snf_core.support.errors import SNFError

# What node effects leave of a covariate, as a share of its size: nothing, or enough to work with.
NOTHING, ENOUGH = 1e-10, 1e-5


class Absorbed(NamedTuple):
    """The data say nothing of the coefficients in `names`. The `redundant` ones can be set to 0.

    The two differ when only a combination is absorbed, as that of min(zᵢ, zⱼ) and max(zᵢ, zⱼ) is.
    """

    names: tuple[str, ...]
    redundant: tuple[str, ...]


def absorbed_covariates(design: Design, analysis: Analysis) -> Absorbed:
    names = np.array(list(analysis.covariates))
    left = np.asarray(np.linalg.qr(_left_by_node_effects(design), mode="r"))

    def rank(columns: list[int]) -> int:
        sizes = np.linalg.svd(left[:, columns], compute_uv=False) if columns else np.empty(0)
        if ((sizes > NOTHING) & (sizes < ENOUGH)).any():
            raise SNFError(
                f'Node effects leave too little of the covariate "{names[columns[-1]]}" to compute '
                "with. Centre its attribute, or remove it.",
                option="covariates",
            )
        return int((sizes > NOTHING).sum())

    every = list(range(len(names)))
    redundant = np.diff([rank(every[:count]) for count in range(len(names) + 1)]) == 0
    dispensable = [rank(every[:k] + every[k + 1 :]) == rank(every) for k in every]
    return Absorbed(tuple(names[dispensable].tolist()), tuple(names[redundant].tolist()))


def _left_by_node_effects(design: Design) -> Floats:
    """Each covariate's residuals from the closest uᵢ + uⱼ, over the tested pairs of node types."""
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import lsmr

    pairs, pair_class = design.partition.pairs, design.partition.pair_class
    tested = np.flatnonzero(pair_class >= 0)
    receivers = pairs.second[tested] + len(pairs.example) * pairs.directed
    ends = np.column_stack([pairs.first[tested], receivers]).reshape(-1)
    weights = np.bincount(ends)[ends] ** -0.5
    incidence = csr_array((weights, ends, np.arange(0, len(ends) + 1, 2)))
    values = design.partition.covariates[pair_class[tested]]
    values = values - np.median(values, axis=0)
    values /= np.linalg.norm(values, axis=0)
    for column in values.T:
        column -= incidence @ lsmr(incidence, column, atol=1e-14, btol=1e-14, maxiter=1000)[0]
    return values
