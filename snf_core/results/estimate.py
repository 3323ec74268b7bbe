"""The result of an estimate."""

from dataclasses import dataclass, field
from html import escape

import pandas as pd

from snf_core.analysis import Analysis
from snf_core.analysis.labels import capitalized
from snf_core.results import estimate_wording as wording
from snf_core.results import tables, what_if_wording
from snf_core.results.estimate_findings import EstimateFindings, Ranged, WhatIf
from snf_core.results.labelled import labelled_analysis


@dataclass(frozen=True, repr=False)
class Estimate(EstimateFindings):
    """A best value for each coefficient, with popularity and hidden groups. `estimate` returns one.

    It assumes more than the confidence set does, and is approximate. It is not certified.

    Attributes
    ----------
    converged : bool
        If not, there are no `estimates`, and the `headline` gives the cause.
    estimates : dict
        Each coefficient's `estimate`, `se`, `low`, `high` and `sign`.
    fit
        The test of the fitted model: its `p_value`, and whether it is `rejected`. If it is, the
        intervals have no confidence level.
    rungs : tuple
        The fit for each number of hidden `groups`, with its own `estimates` and `distance`.
    quantities, scenarios : dict
        Those of the analysis, by name. A scenario has `outcomes` and a `multiplier`.
    effects
        Each term's `average` effect in percentage points, and the `links_without` strategy.
    warnings : tuple
        What reading the data and building the design found doubtful.

    Examples
    --------
    >>> import snf_core as snf
    >>> drawn = snf.simulate(60, seed=1)
    >>> plain = drawn.analysis.updated(estimate={"hidden_groups": 0})
    >>> snf.estimate(plain, drawn.network).estimates["beta"].sign
    'negative'
    """

    analysis: Analysis = field(kw_only=True)
    warnings: tuple[str, ...] = field(kw_only=True, default=())

    def __repr__(self) -> str:
        return f"<Estimate: {self.headline}>"

    def _repr_html_(self) -> str:
        parts = (
            f"<p>{escape(part)}</p>" if isinstance(part, str) else tables.as_html(part)
            for part in account(self, labelled_analysis(self.analysis))
        )
        return "".join(parts)

    @property
    def headline(self) -> str:
        """The strategic effect and the verdict on the fit, or why there is no estimate."""
        return wording.headline(self, self.analysis)

    @property
    def quantities(self) -> dict[str, Ranged]:
        return what_if_wording.quantities(self, self.analysis)

    @property
    def scenarios(self) -> dict[str, WhatIf]:
        return dict(what_if_wording.each_scenario(self, self.analysis))

    def summary(self) -> str:
        """The whole estimate as plain text."""
        parts = [*account(self, self.analysis), *map(str, wording.remedies(self, self.analysis))]
        parts += [f"Note: {warning}" for warning in self.warnings]
        lines = ([part] if isinstance(part, str) else ["", *tables.as_text(part)] for part in parts)
        return "\n".join(line for part in lines for line in part)

    def tidy(self) -> pd.DataFrame:
        """A row a coefficient, with the verdict on the fit beside each."""
        return tidy(self, self.analysis)


def account(estimate: EstimateFindings, analysis: Analysis) -> list[str | tables.Table]:
    """All that there is to say, as sentences and tables."""
    said: list[str | tables.Table] = [wording.headline(estimate, analysis)]
    if not estimate.converged:
        return said
    assumes = wording.ASSUMES["Estimate"]
    said += [
        wording.coefficients(estimate, analysis),
        f"This is SNF Explorer's estimate, and not the certified set. {assumes}",
        *wording.notes(estimate, analysis),
    ]
    if estimate.groups:
        said += [wording.ladder(estimate, analysis), *wording.on_groups(estimate, analysis)]
    if len(sizes := what_if_wording.sizes(estimate, analysis)) > 1:
        said.append(sizes)
    for name, found in what_if_wording.each_scenario(estimate, analysis):
        scenario = analysis.scenarios[name]
        title = what_if_wording.title(name, scenario)
        said.append(f"{title}: {what_if_wording.described(scenario, analysis)}")
        said += [what_if_wording.table(found)] if found.outcomes else []
        said += what_if_wording.sentences(found, estimate)
    return said


def tidy(estimate: EstimateFindings, analysis: Analysis) -> pd.DataFrame:
    rows = [(name, *vars(found).values()) for name, found in estimate.estimates.items()]
    table = pd.DataFrame(rows, columns=["coefficient", "estimate", "se", "low", "high"])
    return table.assign(
        label=table["coefficient"].map(analysis.labels),
        interval=capitalized(wording.interval_name(estimate)),
        fit_p_value=estimate.fit.p_value if estimate.fit else None,
        fit_rejected=estimate.is_rejected,
    )
