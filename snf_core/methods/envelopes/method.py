"""The envelopes on one design: the test of a θ, and the inversion of that test."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np
import pandas as pd

from snf_core.analysis import DF, Analysis
from snf_core.catalog import AGGREGATORS, CRITICAL_VALUES
from snf_core.catalog.laws import Law
from snf_core.design import Design
from snf_core.methods.convex import ConvexSet
from snf_core.methods.envelopes import binding
from snf_core.methods.envelopes.atoms import arrange_atoms
from snf_core.methods.envelopes.search.certify import Certifier
from snf_core.methods.envelopes.search.linear import LinearSearch
from snf_core.methods.envelopes.search.narrowing import Narrowing
from snf_core.methods.envelopes.search.pace import ALONE, Pace
from snf_core.methods.envelopes.search.space import Space
from snf_core.methods.envelopes.search_limits import check_search
from snf_core.methods.envelopes.statistic import Procedure, build_procedures
from snf_core.methods.envelopes.statistic.log_concave import LogConcaveProcedure
from snf_core.methods.envelopes.statistic.procedure import ProcedureOnGrid
from snf_core.methods.envelopes.step_kernels import cell_of
from snf_core.methods.grid import GridTest, accepted_grid, with_grid
from snf_core.results import End, Envelopes, Findings, GridResult, NoEffectTest, PointTest
from snf_core.results.method import Aim, Inference, Plane
from snf_core.support.arrays import Floats
from snf_core.support.errors import Cancelled, SNFError, unknown_name


class EnvelopeInference(Inference):
    def __init__(
        self, analysis: Analysis, design: Design, law: Law | None, alpha: Fraction
    ) -> None:
        self._analysis, self._design, self._alpha = analysis, design, alpha
        self._arranged = arrange_atoms(design, analysis)
        self.procedures = build_procedures(analysis, design, self._arranged, law)
        self.cost = self.procedures[0].point_cost
        self._cells = design.partition.names[design.kept]
        self._last: Certifier | None = None

    def test(self, theta: Floats, df: float | None = None) -> PointTest:
        inner, tests = self._arranged.centring.inner(theta), []
        for procedure in self._procedures_at(df):
            statistic = procedure.statistic(inner)
            critical = procedure.null.critical(self._alpha, (inner, inner))
            p_value, named = procedure.null.p_value(statistic, inner), self._named(theta, procedure)
            tests.append(PointTest(named, statistic, critical, p_value, statistic <= critical))
        return max(tests, key=lambda test: (test.p_value, -test.statistic))

    def verdicts(self, thetas: Floats, df: float | None = None) -> pd.DataFrame:
        inner = self._arranged.centring.inner(thetas)
        least, envelope = np.full(len(inner), np.inf), np.zeros(len(inner), int)
        accepted = np.zeros(len(inner), bool)
        for procedure in self._procedures_at(df):
            statistics, envelopes = procedure.exact_statistics(inner)
            accepted |= procedure.null.accepts(statistics, inner, self._alpha)
            envelope = np.where(statistics <= least, envelopes, envelope)
            least = np.minimum(least, statistics)
        cells = self._cells["cell"].to_numpy()[cell_of(envelope)]
        return pd.DataFrame({"statistic": least, "accepted": accepted, "cell": cells})

    @property
    def most_lenient(self) -> Procedure:
        return max(self.procedures, key=lambda procedure: procedure.null.critical(self._alpha))

    def critical_value(self, theta: Floats | None, df: float | None) -> float:
        if theta is None:
            return self.most_lenient.null.critical(self._alpha)
        return self._at(theta, df)[2]

    def null_draws(self, theta: Floats | None, df: float | None) -> Floats:
        if theta is None:
            return self.most_lenient.null.draws()
        procedure, inner, _ = self._at(theta, df)
        return procedure.null.draws(inner)

    def cell_scores(self, theta: Floats, df: float | None) -> pd.DataFrame:
        return binding.score_table(*self._at(theta, df), self._cells)

    def envelopes(self, theta: Floats, df: float | None, cell: str | None) -> Envelopes:
        names = self._cells["cell"].tolist()
        if cell is not None and cell not in names:
            raise SNFError(unknown_name("cell", cell, names))
        number = None if cell is None else names.index(cell)
        return binding.envelopes(*self._at(theta, df), number, cell)

    def first_guess(self) -> dict[str, float]:
        return self._certifier().first_guess()

    @property
    def grid_tests(self) -> list[GridTest]:
        return [ProcedureOnGrid(procedure, self._alpha) for procedure in self.procedures]

    @property
    def envelopes_in_use(self) -> "EnvelopeInference":
        return self

    def accepted_grid(self, axes: dict[str, Floats]) -> GridResult:
        return accepted_grid(self.grid_tests, axes)

    def description(self) -> tuple[str, str]:
        """The statistic with its critical value, and the thresholds, in words."""
        test = self._analysis.test
        statistic = AGGREGATORS[test.chosen_aggregator].label
        if self._analysis.is_constrained:
            statistic += ", constrained"
        critical = CRITICAL_VALUES[test.critical].label
        if test.critical == "simulated":
            critical = f"{test.draws:,} draws with seed {test.seed}"
        return f"Statistic: {statistic}. Critical value: {critical}", self.procedures[0].text

    def check_null(self) -> None:
        """Refuse a critical value that would take too long, before any other work."""
        self.procedures[0].check_null()

    def weaknesses(self) -> tuple[str, ...]:
        critical = self.critical_value(None, None)
        return binding.weaknesses(self.most_lenient, self._analysis.test, critical)

    def confidence_set(self, blank: Findings, least_p_value: bool = True) -> Findings:
        """Fill in `blank`, the most useful parts first. If cancelled, what was finished stands."""
        analysis = self._analysis
        certifier = self._last = self._certifier()
        weak = self.weaknesses()
        with suppress(Cancelled):
            certifier.bound_every_end()
        result = replace(certifier.intervals_in(blank), warnings=(*blank.warnings, *weak))
        with suppress(Cancelled):
            strategic = [analysis.coefficients.index(name) for name in analysis.strategic]
            result = replace(result, no_effect=certifier.no_effect(strategic, least_p_value))
            if result.empty:
                result = replace(result, contradiction=certifier.contradiction(), df=())
            else:
                result = replace(result, df=certifier.df_not_ruled_out())
            result = replace(result, complete=True)
        result = certifier.confirmed(result)
        if isinstance(procedure := self.procedures[0], LogConcaveProcedure):
            test, cells = partial(self.test, df=None), self._cells["cell"].tolist()
            return Narrowing(procedure, self._alpha, test, cells).narrowed(result)
        return result

    def within(
        self, convex: ConvexSet, known: Sequence[Findings], blank: Findings, pace: Pace
    ) -> Findings:
        """Fill in `blank` for the accepted θ of a convex set, which lie in each `known` result.

        The test of no effect has only its verdict.
        """
        names, ends = self._analysis.coefficients, [result.intervals.values() for result in known]
        each = np.array([[interval.bounds for interval in own] for own in ends])
        bounds = list(zip(each[..., 0].max(axis=0), each[..., 1].min(axis=0), strict=True))
        hints = [end.nearest for own in ends for i in own for end in (i.lower, i.upper)]
        certifier = self._last = self._certifier(convex, bounds, pace)
        result = blank
        with suppress(Cancelled):
            certifier.bound_every_end([np.array(list(t.values())) for t in hints if t])
            best = [r.no_effect.best for r in known if r.no_effect and pace.brisk]
            no_effect = certifier.any_without_effect(
                [*map(names.index, self._analysis.strategic)],
                [np.array(list(theta.values())) for theta in best if theta],
            )
            result = replace(blank, no_effect=no_effect, complete=True)
        return certifier.confirmed(result)

    def upper_end(self, result: Findings, aim: Aim) -> End:
        end = self.linear(bounds=[each.bounds for each in result.intervals.values()]).reach(aim)
        if end.nearest and not self._accepts(end.nearest):
            return End(end.bound, None, None, (), False, end.shortfall or "shape")
        return end

    def test_that(self, plane: Plane) -> NoEffectTest:
        found = self.linear().test(plane)
        if found.best is None or self.procedures[0].for_search is self.procedures[0]:
            return found
        # The weaker test's p-value is an upper bound on ours.
        own = self.test(np.array(list(found.best.values())))
        shortfall = None if found.rejected or own.accepted else found.shortfall or "shape"
        return replace(found, best_p_value=own.p_value, shortfall=shortfall)

    def accepts_nothing(self) -> bool:
        return self.linear().finds_nothing()

    def linear(
        self,
        convex: ConvexSet | None = None,
        bounds: Sequence[tuple[float, float]] = (),
        pace: Pace = ALONE,
    ) -> LinearSearch:
        space = self._space(convex, bounds, pace)
        return LinearSearch(space, self._alpha, self._analysis.coefficients)

    def _accepts(self, found: dict[str, float]) -> bool:
        """Under log-concavity, the search for a linear function uses the weaker test."""
        weaker = self.procedures[0].for_search is not self.procedures[0]
        return not weaker or self.test(np.array(list(found.values()))).accepted

    def with_grid(self, result: Findings, tests: Sequence[GridTest] = ()) -> Findings:
        """The grid is held against the proofs of the last search, unless others narrowed them."""
        certifier = self._last
        assert certifier is not None
        result = with_grid(
            result, tests or self.grid_tests, certifier.anchor, certifier.space.scales
        )
        narrowed = isinstance(self.procedures[0], LogConcaveProcedure)
        return result if narrowed else certifier.confirmed(result)

    def _certifier(
        self,
        convex: ConvexSet | None = None,
        bounds: Sequence[tuple[float, float]] = (),
        pace: Pace = ALONE,
    ) -> Certifier:
        space, cells = self._space(convex, bounds, pace), self._cells["cell"].tolist()
        return Certifier(space, self._alpha, self._analysis.coefficients, cells)

    def _space(
        self, convex: ConvexSet | None, bounds: Sequence[tuple[float, float]], pace: Pace
    ) -> Space:
        analysis, fixed = self._analysis, self._analysis.normalized
        check_search(analysis, self._design)
        normalized = None if fixed is None else analysis.coefficients.index(fixed)
        procedures = [each.for_search for each in self.procedures]
        return Space(procedures, normalized, analysis.search.effort, convex, bounds, pace)

    def _named(self, theta: Floats, procedure: Procedure) -> dict[str, float]:
        named = dict(zip(self._analysis.coefficients, theta.tolist(), strict=True))
        return named | ({} if procedure.df is None else {DF: procedure.df})

    def _procedures_at(self, df: float | None) -> Sequence[Procedure]:
        if listed := [procedure for procedure in self.procedures if df in (None, procedure.df)]:
            return listed
        analysis = self._analysis.with_test("df", [df])
        return build_procedures(analysis, self._design, self._arranged, None)

    def _at(self, theta: Floats, df: float | None) -> tuple[Procedure, Floats, float]:
        if df is None and len(self.procedures) > 1:
            df = self.test(theta, None).theta[DF]
        procedure, inner = self._procedures_at(df)[0], self._arranged.centring.inner(theta)
        return procedure, inner, procedure.null.critical(self._alpha, (inner, inner))
