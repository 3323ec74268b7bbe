"""The known laws of the shocks, in log space."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from snf_core.support.arrays import Floats
from snf_core.support.errors import SNFError


@dataclass(frozen=True, eq=False)
class Law:
    """A continuous law. `quantile(u)` has mass u below it; `upper_quantile(v)` has v above it."""

    name: str
    log_cdf: Callable[[Floats], Floats]
    log_survival: Callable[[Floats], Floats]
    quantile: Callable[[Floats], Floats]
    upper_quantile: Callable[[Floats], Floats]


def _symmetric(
    name: str, log_cdf: Callable[[Floats], Floats], quantile: Callable[[Floats], Floats]
) -> Law:
    def quietly(function: Callable[[Floats], Floats], sign_in: int, sign_out: int) -> Any:
        def evaluate(values: Floats) -> Floats:
            with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
                return sign_out * function(sign_in * np.asarray(values, float))

        return evaluate

    return Law(
        name,
        quietly(log_cdf, 1, 1),
        quietly(log_cdf, -1, 1),
        quietly(quantile, 1, 1),
        quietly(quantile, 1, -1),
    )


def logistic(_: float | None) -> Law:
    return _symmetric("logistic", lambda c: -np.logaddexp(0, -c), lambda u: np.log(u / (1 - u)))


def normal(_: float | None) -> Law:
    from scipy.special import log_ndtr, ndtri

    return _symmetric("normal", log_ndtr, ndtri)


def laplace(_: float | None) -> Law:
    return _symmetric(
        "Laplace",
        lambda c: np.where(c < 0, c - np.log(2), np.log1p(-np.exp(-c) / 2)),
        lambda u: np.where(u < 0.5, np.log(2 * u), -np.log(2 - 2 * u)),
    )


def uniform(_: float | None) -> Law:
    return _symmetric("uniform", lambda c: np.log(np.clip((c + 1) / 2, 0, 1)), lambda u: 2 * u - 1)


def student_t(df: float | None) -> Law:
    from scipy.special import stdtr, stdtrit

    def log_cdf(c: Floats) -> Floats:
        tail = stdtr(df, -np.abs(c))
        return np.where(c < 0, np.log(tail), np.log1p(-tail))

    def quantile(u: Floats) -> Floats:
        size = np.abs(stdtrit(df, np.minimum(u, 1 - u)))
        return np.where(u < 0.5, -size, size)

    return _symmetric(f"Student t({df:g})", log_cdf, quantile)


def from_scipy(distribution: Any) -> Law:
    """Wrap a continuous SciPy distribution: frozen, or one of the newer random variables."""
    old, new = ("logcdf", "logsf", "ppf", "isf"), ("logcdf", "logccdf", "icdf", "iccdf")
    names = old if hasattr(distribution, "ppf") else new
    discrete = "Discrete" in str(type(distribution).__mro__) or (
        names is old and not hasattr(distribution, "pdf")
    )
    if discrete or not all(hasattr(distribution, name) for name in names):
        raise SNFError(
            f"law={distribution!r} is not a continuous SciPy distribution. Pass one such as "
            'scipy.stats.gumbel_r(), or use errors = "unrestricted" for discrete shocks.'
        )
    functions = [np.errstate(all="ignore")(getattr(distribution, name)) for name in names]
    try:
        usable = np.isfinite(functions[2](np.array([0.5]))).all()
    except TypeError:
        usable = False
    if not usable:
        raise SNFError("The law's parameters are missing or invalid. Pass, say, scipy.stats.t(5).")
    family = getattr(getattr(distribution, "dist", distribution), "name", None)
    given = [*map(str, getattr(distribution, "args", ()))]
    given += [f"{key}={value}" for key, value in getattr(distribution, "kwds", {}).items()]
    return Law(f"{family}({', '.join(given)})" if family else str(distribution), *functions)
