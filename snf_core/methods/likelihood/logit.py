"""The ordinary logit of the links on Z and X, as if the dyads were independent."""

import numpy as np

from snf_core.analysis import Analysis
from snf_core.catalog.laws import logistic
from snf_core.design import Design
from snf_core.methods.likelihood.bound import log_bound
from snf_core.methods.likelihood.maximum import inverse, maximum

# A standard error of this many index units means that a term separates links from the rest.
ENDLESS_ERROR = 1e3


def ordinary_logit(design: Design, analysis: Analysis) -> dict[str, tuple[float, float]] | None:
    """Each coefficient's estimate and standard error; None if there is no finite estimate."""
    bound = log_bound(design, analysis, logistic(None))
    free = np.ones(len(bound.terms), bool)
    best = maximum(bound, free, 0)
    covariance = inverse(best.curvature, bound.scales, free)
    if not (np.diag(covariance) < (ENDLESS_ERROR * bound.scales) ** 2).all():
        return None
    to_users = bound.centring.outer(np.eye(len(free)))
    errors = np.sqrt(np.einsum("ik,ij,jk->k", to_users, covariance, to_users))
    estimates = zip(bound.centring.outer(best.theta).tolist(), errors.tolist(), strict=True)
    return dict(zip(analysis.coefficients, estimates, strict=True))
