"""A network and an analysis, joined: the way into every stage of the work."""

import math
import os
import threading
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from snf_core.analysis import DF, INTERCEPT, Analysis
from snf_core.catalog import AGGREGATORS, CRITICAL_VALUES, SHOCKS
from snf_core.catalog.laws import from_scipy
from snf_core.counting import count_atoms
from snf_core.counting.selection import check_selection
from snf_core.design import Design, build_design, equation
from snf_core.methods.axes import given_axes
from snf_core.methods.envelopes import binding
from snf_core.methods.envelopes.invert import accepted_grid, alpha_of, invert, space_of
from snf_core.methods.envelopes.search.branching import Rule
from snf_core.methods.envelopes.search.certify import Certifier
from snf_core.methods.envelopes.search.space import closest, find
from snf_core.methods.envelopes.statistic import Procedure, arrange_sides, build_procedures
from snf_core.network import Network
from snf_core.reading import load_network
from snf_core.results import ConfidenceSet, Envelopes, GridResult, PointTest, RunFacts
from snf_core.support.arrays import Floats, content_key
from snf_core.support.cache import remembered
from snf_core.support.errors import SNFError, unknown_name
from snf_core.support.progress import Listener, stop_if_cancelled, watching

Theta = Mapping[str, float]

NO_POWER = (
    "The smallest cells push the critical value to 1, which the maximum can never exceed, so "
    "nothing can be rejected. Raise the floor, use coarser cells, or choose another aggregator."
)


class Model:
    """Tests single θ and inverts the test. A θ maps each name in `coefficients` to a number.

    Without `network` the files in `analysis.data` are read. `law` replaces the analysis's known law
    by any continuous SciPy distribution. Every stage is computed on first use and cached by
    content, so making a model is cheap and a new α, θ or grid repeats no counting or simulation.
    """

    def __init__(
        self, analysis: Analysis, network: Network | None = None, *, law: Any = None
    ) -> None:
        if not isinstance(analysis, Analysis) or not isinstance(network, Network | None):
            raise SNFError("Pass an Analysis, and then a Network made by read_network(...).")
        if law is not None and (not analysis.test.known_law or analysis.df_values):
            raise SNFError(
                f'law= replaces errors = "{analysis.test.errors}". Leave "errors" out of [test].'
            )
        self.analysis = analysis
        self.network = load_network(analysis.data) if network is None else network
        self._law = None if law is None else from_scipy(law)
        self._alpha = alpha_of(analysis)
        self._design: Design | None = None
        self._built: tuple[Procedure, ...] = ()

    @property
    def coefficients(self) -> tuple[str, ...]:
        return self.analysis.coefficients

    @property
    def design(self) -> Design:
        """The cells: see its `cells`, `floor`, `cell_rule` and `warnings`."""
        if self._design is None:
            key = content_key(self.network.key, self.analysis.model_dump(exclude={"test", "grid"}))
            doubts = remembered("doubts", key, lambda: check_selection(self.network, self.analysis))
            design = build_design(self.network, self.analysis)
            self._design = replace(design, warnings=(*design.warnings, *doubts))
        return self._design

    @property
    def atom_count(self) -> int:
        """What one θ costs to test: the distinct (cell, Z, X, link) in the kept cells."""
        return len(self._procedures[0].sides.side)

    @property
    def term_ranges(self) -> dict[str, tuple[float, float]]:
        """The lowest and highest observed value of each coefficient's term."""
        terms = count_atoms(self.design, self.analysis).terms
        names = [*self.analysis.covariates, *self.analysis.strategic]
        ranges = {n: (float(t.min()), float(t.max())) for n, t in zip(names, terms.T, strict=True)}
        return {name: ranges.get(name, (1.0, 1.0)) for name in self.coefficients}

    def test(self, theta: Theta) -> PointTest:
        """Test one θ, normalised or not. Without "df", Student t takes the best listed value."""
        values = self._values(theta)
        tests = []
        for procedure in self._procedures_at(theta.get(DF)):
            inner = procedure.sides.centring.inner(values)
            statistic = procedure.statistic(inner)
            critical = procedure.null.critical(self._alpha, (inner, inner))
            named = dict(zip(self.coefficients, values.tolist(), strict=True))
            named |= {} if procedure.df is None else {DF: procedure.df}
            p_value = procedure.null.p_value(statistic, inner)
            tests.append(PointTest(named, statistic, critical, p_value, statistic <= critical))
        return max(tests, key=lambda test: (test.p_value, -test.statistic))

    def critical_value(self, theta: Theta | None = None) -> float:
        """The critical value at θ or, for None, the largest that any θ can have."""
        if theta is None:
            return max(procedure.null.critical(self._alpha) for procedure in self._procedures)
        return self._at(theta)[2]

    def null_draws(self, theta: Theta | None = None) -> Floats:
        """The sorted draws behind `critical_value`; none when that comes from a formula."""
        if theta is None:
            return max(self._procedures, key=lambda p: p.null.critical(self._alpha)).null.draws()
        procedure, values, _ = self._at(theta)
        return procedure.null.draws(values)

    def cell_scores(self, theta: Theta) -> pd.DataFrame:
        """The kept cells at θ, highest score first. The index is each cell's place in order."""
        procedure, values, critical = self._at(theta)
        return binding.score_table(procedure, values, self._cell_names, critical)

    def envelopes(self, theta: Theta, cell: str | None = None) -> Envelopes:
        """The envelopes of the named cell at θ or, for None, the tightest over all cells."""
        names = self._cell_names["cell"].tolist()
        if cell is not None and cell not in names:
            raise SNFError(unknown_name("cell", cell, names))
        procedure, values, critical = self._at(theta)
        number = None if cell is None else names.index(cell)
        return binding.envelopes(procedure, values, number, cell, critical)

    def rejecting_cells(self, points: pd.DataFrame) -> pd.DataFrame:
        """For each row of θ: `statistic`, `accepted`, and the `cell` that scores highest."""
        thetas = self._procedures[0].sides.centring.inner(self._rows(points))
        table = pd.DataFrame({"statistic": np.inf, "accepted": False, "cell": ""}, points.index)
        names = self._cell_names["cell"].to_numpy()
        for df in points[DF].unique() if DF in points else [None]:
            rows = np.flatnonzero(points[DF] == df) if DF in points else np.arange(len(points))
            for procedure in self._procedures_at(df):
                statistics, sides = procedure.exact_statistics(thetas[rows])
                accepted = procedure.null.accepts(statistics, thetas[rows], self._alpha)
                better = statistics <= table["statistic"].to_numpy()[rows]
                table.iloc[rows[better], 0] = statistics[better]
                table.iloc[rows[better], 2] = names[sides[better] >> 1]
                table.iloc[rows[accepted], 1] = True
        return table

    def first_guess(self) -> dict[str, float]:
        """An accepted θ if one is found quickly, else one that comes close. It is no estimate."""

        def guess() -> dict[str, float]:
            certifier = self._certifier()
            regions, budget = certifier.space.regions(), certifier.space.budget / 20
            found = find(regions, Rule(self._alpha), budget).witnesses
            return certifier.named(
                found[0] if found else closest(regions, self.critical_value(), budget)
            )

        key = content_key(self.network.key, self.analysis.key)
        return guess() if self._law else dict(remembered("first guess", key, guess))

    def confidence_set(
        self,
        progress: Listener | None = None,
        cancel: threading.Event | None = None,
        grid: bool = True,
    ) -> ConfidenceSet:
        """Certified intervals and, unless `grid` is false, the accepted grid.

        Setting `cancel` during the search returns valid, wider bounds. Before the search has begun
        there are none, and `Cancelled` is raised.
        """
        with watching(progress, cancel):
            certifier = self._certifier()
            warnings = (*self.network.report.warnings, *self.design.warnings)
            if self.critical_value() >= 1 and self.analysis.test.chosen_aggregator == "max":
                warnings += (NO_POWER,)
            warnings += binding.threshold_warnings(self._procedures[0])
            blank = ConfidenceSet(
                *(self.analysis, self._facts(), {}, False, False, None, None, None),
                df=self.analysis.df_values,
                warnings=warnings,
            )
            return invert(blank, certifier, grid)

    def accepted_grid(self) -> GridResult:
        """The analysis's own grid alone, with nothing certified. It needs a line a coefficient."""
        given = given_axes(self.analysis)
        axes = {name: axis for name, axis in given.items() if axis is not None}
        if missing := [name for name in given if name not in axes]:
            raise SNFError(f"[grid] has no line for {', '.join(missing)}. Add one, or use run().")
        grid = accepted_grid(self._procedures, axes, self._alpha)
        stop_if_cancelled()
        return grid

    @property
    def _procedures(self) -> tuple[Procedure, ...]:
        if not self._built:
            design, intercept = self.design, INTERCEPT in self.coefficients
            sides = remembered(
                "sides",
                content_key(design.key, design.kept, intercept),
                lambda: arrange_sides(design, count_atoms(design, self.analysis), self.analysis),
            )
            self._built = build_procedures(self.analysis, design, sides, self._law)
        return self._built

    @property
    def _cell_names(self) -> pd.DataFrame:
        return self.design.partition.names[self.design.kept]

    def _procedures_at(self, df: float | None) -> tuple[Procedure, ...]:
        if df is None:
            return self._procedures
        if listed := tuple(p for p in self._procedures if p.df == df):
            return listed
        analysis = self.analysis.replace(grid={}).updated(test={"df": [df]})
        return build_procedures(analysis, self.design, self._procedures[0].sides, None)

    def _at(self, theta: Theta) -> tuple[Procedure, Floats, float]:
        values, df = self._values(theta), theta.get(DF)
        if df is None and len(self._procedures) > 1:
            df = self.test(theta).theta[DF]
        procedure = self._procedures_at(df)[0]
        values = procedure.sides.centring.inner(values)
        return procedure, values, procedure.null.critical(self._alpha, (values, values))

    def _values(self, theta: Theta) -> Floats:
        return self._rows({name: [value] for name, value in theta.items()})[0]

    def _rows(self, columns: Any) -> Floats:
        # Without an intercept the statistic ignores a common shift, so one may still be given.
        known = [
            *dict.fromkeys([INTERCEPT, *self.coefficients]),
            *[DF][: len(self.analysis.df_values)],
        ]
        for name in columns:
            if name not in known:
                raise SNFError(unknown_name("coefficient", name, known))
        if missing := [name for name in self.coefficients if name not in columns]:
            raise SNFError(f"θ has no value for {', '.join(missing)}. Give every coefficient one.")
        try:
            values = np.column_stack([np.asarray(columns[n], float) for n in self.coefficients])
        except (TypeError, ValueError):
            values = np.array([[math.nan]])
        if not (np.abs(values) <= 1e50).all():
            raise SNFError("Each coefficient must be a finite number, at most 1e50 in size.")
        return np.ascontiguousarray(values)

    def _certifier(self) -> Certifier:
        space = space_of(self.analysis, self._procedures)
        return Certifier(space, self._alpha, self.coefficients, self._cell_names["cell"].tolist())

    def _facts(self) -> RunFacts:
        design, analysis, test = self.design, self.analysis, self.analysis.test
        shocks = self._law.name if self._law else SHOCKS[test.errors].label
        statistic = (
            AGGREGATORS[test.chosen_aggregator].label + ", constrained" * test.is_constrained
        )
        critical = CRITICAL_VALUES[test.critical].label
        if test.critical == "simulated":
            critical = f"{test.draws:,} draws with seed {test.seed}"
        scale = f"units of a {shocks} shock" if self._law else SHOCKS[test.errors].scale
        if analysis.normalized is not None:
            scale = f"relative to the size of {analysis.normalized}, which is fixed at −1 or +1"
        read, dropped = self.network.report, self.network.nodes - design.network.nodes
        return RunFacts(
            nodes=design.network.nodes,
            links=design.network.links,
            dyads=design.network.dyads,
            cells=len(design.sizes),
            cells_kept=int(design.kept.sum()),
            dyads_kept=int(design.sizes[design.kept].sum()),
            floor=design.floor,
            equation=equation(analysis),
            cell_rule=design.cell_rule,
            shocks=f"Shocks: {shocks}. Statistic: {statistic}. Critical value: {critical}",
            thresholds=self._procedures[0].text,
            scale=scale,
            network_key=self.network.key,
            law=shocks,
            steps=(*read.rules, *design.partition.steps),
            lost_nodes=bool(dropped or read.excluded_nodes or read.unmatched_ids),
        )


def run(
    analysis: Analysis | str | os.PathLike[str],
    network: Network | None = None,
    *,
    law: Any = None,
    progress: Listener | None = None,
    cancel: threading.Event | None = None,
) -> ConfidenceSet:
    """The confidence set for an analysis, or for the analysis file at a path."""
    with watching(progress, cancel):
        if isinstance(analysis, str | os.PathLike):
            analysis = Analysis.load(analysis)
        return Model(analysis, network, law=law).confidence_set()
