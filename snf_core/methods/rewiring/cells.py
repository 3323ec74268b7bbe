"""What a rewiring keeps beside the degrees. It is chosen from Z alone.

It keeps the number of links in each cell, with the cells split wherever a discrete covariate
varies. A continuous covariate still varies within its bins, and links that drifted to the far side
of each bin would lose their triangles, and so feign an effect. Its total over the links is
sufficient for its coefficient, so that total is kept too, within a narrow *slot*.
"""

from typing import NamedTuple

import numpy as np

from snf_core.analysis import Analysis
from snf_core.catalog import COVARIATE_TERMS
from snf_core.design import Design
from snf_core.design.cells import MOST_DISCRETE_VALUES
from snf_core.support.arrays import Floats, Ints, distinct_rows

# A total stays between two multiples of this, which is about one covariate's spread in a cell.
SLOT = 1024


class Kept(NamedTuple):
    """Each class's `cell`. The `binned` covariates vary within one, as their `levels` say."""

    cell: Ints
    binned: tuple[str, ...]
    levels: Ints


def what_is_kept(design: Design, analysis: Analysis) -> Kept:
    partition = design.partition
    # The degrees already fix the total of a sum over the two ends.
    columns = {
        name: partition.covariates[:, k]
        for k, (name, term) in enumerate(analysis.covariates.items())
        if not COVARIATE_TERMS[term.term].is_additive
    }
    discrete = [v for v in columns.values() if len(np.unique(v)) <= MOST_DISCRETE_VALUES]
    cell, example = distinct_rows([partition.cell, *discrete])
    gaps = {name: values - values[example][cell] for name, values in columns.items()}
    levels = {name: _whole_numbers(gap) for name, gap in gaps.items() if gap.any()}
    table = np.array(list(levels.values()), np.int64).reshape(len(levels), len(cell))
    return Kept(cell, tuple(levels), table.T.copy())


def _whole_numbers(gaps: Floats) -> Floats:
    """Sums of whole numbers are exact, so a step and its undoing always agree."""
    return np.clip(np.round(SLOT * gaps / np.median(np.abs(gaps[gaps != 0]))), -1e12, 1e12)
