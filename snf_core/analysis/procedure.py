"""The tables that describe the inference: the test, the search and the grid."""

import math
from fractions import Fraction
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from snf_core.analysis.section import Section
from snf_core.catalog import AGGREGATORS, CRITICAL_VALUES, SHOCKS
from snf_core.support import limits
from snf_core.support.arrays import Floats
from snf_core.support.errors import LimitError, SNFError, unknown_name

DEFAULT_DF = (3.0, 5.0, 10.0, 30.0)


class Range(Section):
    """Evenly spaced values, both ends included."""

    start: float = Field(alias="from")
    stop: float = Field(alias="to")
    step: float = Field(gt=0)

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.stop < self.start:
            raise SNFError(f'"from" ({self.start:g}) is above "to" ({self.stop:g}). Swap them.')
        if (self.stop - self.start) / self.step >= limits.AXIS_VALUES:
            raise LimitError(
                f"A step of {self.step:g} makes more than {limits.AXIS_VALUES:,} values, which is "
                "the limit. Use a coarser step or a shorter range."
            )
        return self

    def __len__(self) -> int:
        return math.floor((self.stop - self.start) / self.step + 1e-9) + 1

    def values(self) -> Floats:
        # Rounding makes −0.1 + 10 × 0.01 the zero that was meant.
        digits = 11 - math.floor(math.log10(self.step))
        return np.round(self.start + self.step * np.arange(len(self)), digits) + 0.0


class Test(Section):
    """The assumption on the shocks, the statistic and the critical value.

    `aggregator` and `constrained` default to what suits the assumption.
    """

    errors: str = "logistic"
    aggregator: str | None = None
    constrained: bool | None = None
    thresholds: Literal["auto", "exact"] | Range = "auto"
    critical: str = "simulated"
    alpha: float = Field(0.05, gt=0, lt=1)
    draws: int = Field(999, ge=1)
    seed: int = Field(0, ge=0, lt=2**63)
    normalize: str | None = None
    df: tuple[float, ...] | None = None

    @property
    def known_law(self) -> bool:
        return SHOCKS[self.errors].known

    @property
    def chosen_aggregator(self) -> str:
        return self.aggregator or ("berk_jones" if self.known_law else "max")

    @property
    def is_constrained(self) -> bool:
        return self.known_law and self.constrained is not False

    @property
    def tail_draws(self) -> int:
        """θ is accepted when at least this many draws reach its statistic: ⌊α(B + 1)⌋."""
        return math.floor(Fraction(repr(self.alpha)) * (self.draws + 1))

    @field_validator("df", mode="before")
    @classmethod
    def _df_as_list(cls, df: Any) -> Any:
        if isinstance(df, dict):
            df = Range(**df)
        if isinstance(df, Range):
            return tuple(df.values())
        return (df,) if isinstance(df, int | float) else df

    @model_validator(mode="after")
    def _valid_combination(self) -> Self:
        for key, name, known in (
            ("errors", self.errors, SHOCKS),
            ("aggregator", self.aggregator or "max", AGGREGATORS),
            ("critical", self.critical, CRITICAL_VALUES),
        ):
            if name not in known:
                raise SNFError(unknown_name(key, name, known), option=f"test.{key}")
        if self.known_law:
            self._check_with_known_law()
        else:
            self._check_without_known_law()
        if self.df is not None:
            check_df(self.df, self.errors)
        self._check_sizes()
        return self

    def _check_with_known_law(self) -> None:
        if AGGREGATORS[self.chosen_aggregator].code is None:
            raise SNFError(
                f'"{self.aggregator}" compares cells with each other, which is the test for an '
                f"unknown law. With {self.errors} shocks use berk_jones, studentized or max."
            )
        if self.critical != "simulated":
            raise SNFError(
                "The DKW critical values bound the gap between two cells, which is the test for an "
                f'unknown law. With {self.errors} shocks use critical = "simulated".'
            )
        if self.normalize is not None:
            raise SNFError(
                f"The {self.errors} law already fixes the scale, so fixing a coefficient could "
                'exclude the truth. Remove "normalize".'
            )

    def _check_without_known_law(self) -> None:
        unknown = f'With errors = "{self.errors}" the law F is unknown'
        if not AGGREGATORS[self.chosen_aggregator].without_law:
            raise SNFError(
                f'{unknown}, and "{self.aggregator}" weighs each threshold by F(c). '
                'Use aggregator = "max" or "weighted".'
            )
        if self.constrained:
            raise SNFError(
                f"{unknown}, so the null cannot tell which thresholds a constraint would keep. "
                'Remove "constrained" or set it to false.'
            )
        if isinstance(self.thresholds, Range):
            raise SNFError(
                f"{unknown}, so the null cannot be drawn on a grid of thresholds. "
                'Use thresholds = "exact" or "auto".'
            )
        if self.critical != "simulated" and self.chosen_aggregator != "max":
            raise SNFError(
                "The DKW critical values bound the unweighted maximum only. "
                'Use aggregator = "max" or critical = "simulated".'
            )

    def _check_sizes(self) -> None:
        if self.critical == "simulated" and self.tail_draws < 1:
            raise SNFError(
                f"{self.draws} draws are too few for alpha = {self.alpha:g}: nothing could be "
                f"rejected. Use at least {math.ceil(1 / Fraction(repr(self.alpha))) - 1} draws."
            )
        if self.draws > limits.DRAWS:
            raise LimitError(
                f"{self.draws:,} draws are past the limit of {limits.DRAWS:,}. Use fewer draws."
            )
        if isinstance(self.thresholds, Range) and len(self.thresholds) > limits.THRESHOLDS:
            raise LimitError(
                f"{len(self.thresholds):,} thresholds are past the limit of {limits.THRESHOLDS:,}. "
                'Use a coarser step, or thresholds = "exact".'
            )


def check_df(df: tuple[float, ...], errors: str) -> None:
    if not SHOCKS[errors].has_df:
        raise SNFError(f'"df" belongs to Student t shocks, not {errors} ones. Remove it.')
    if not df or min(df) < 0.5 or len(df) > limits.DF_VALUES:
        raise SNFError(f'"df" needs 1 to {limits.DF_VALUES} values, each 0.5 or more.')


class Search(Section):
    """`effort` multiplies the work that the search for certified intervals may spend."""

    effort: float = Field(1, gt=0, le=1000)
