"""Sets of analyses that differ in one choice, and names that tell runs apart."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from snf_app.edits.formation import valid_assumptions, with_assumption
from snf_app.workspace import Run
from snf_core.analysis import DF, Analysis
from snf_core.catalog import AGGREGATORS, CRITICAL_VALUES, METHODS, STRATEGIC_TERMS
from snf_core.model import Model
from snf_core.results import check_wording, wording
from snf_core.results.checks import CheckFindings


def assumptions(model: Model) -> list[Analysis]:
    """A known law, a log-concave one, a symmetric one and any, as far as the model allows."""
    analysis, test = model.analysis, model.analysis.test
    known, valid = (
        test.errors if test.restriction.sets_scale else "logistic",
        valid_assumptions(analysis),
    )
    weakening = (known, "log_concave", "symmetric", "unrestricted")
    return [
        analysis if errors == test.errors else with_assumption(analysis, errors)
        for errors in weakening
        if errors in valid
    ]


def aggregators(model: Model) -> list[Analysis]:
    """Every aggregator that is valid under the present assumption."""
    analysis, test = model.analysis, model.analysis.test
    return [
        analysis if name == test.chosen_aggregator else analysis.with_test("aggregator", name)
        for name in test.restriction.aggregators
    ]


def floors(model: Model) -> list[Analysis]:
    """The present floor, no floor, and those that drop about a quarter and half of the cells."""
    sizes = model.design.cells["dyads"].to_numpy()
    tried = [1, *np.quantile(sizes, [0.25, 0.5], method="higher").tolist()]
    by_cells_kept = {
        int((sizes >= floor).sum()): model.analysis.updated(cells={"floor": int(floor)})
        for floor in reversed(tried)
    }
    by_cells_kept[int((sizes >= model.design.floor).sum())] = model.analysis
    return [by_cells_kept[kept] for kept in sorted(by_cells_kept, reverse=True)]


SETS: dict[str, Callable[[Model], list[Analysis]]] = {
    "Weaker assumptions": assumptions,
    "Aggregators": aggregators,
    "Floors": floors,
}


def _method_label(run: Run) -> str:
    return (
        METHODS[run.result.facts.method].label + ", node effects" * run.analysis.model.node_effects
    )


def _facets(run: Run) -> list[str]:
    """A phrase for each way in which runs can differ, the most telling first."""
    analysis, test, facts = run.analysis, run.analysis.test, run.result.facts
    terms = " + ".join(STRATEGIC_TERMS[term.term].label for term in analysis.strategic.values())
    return [
        wording.link_text(run.result),
        f"{facts.nodes:,} nodes, {facts.links:,} links",
        test.restriction.label,
        _method_label(run),
        " + ".join(analysis.covariates),
        terms,
        AGGREGATORS[test.chosen_aggregator].label,
        f"floor {facts.floor:,}",
        f"{facts.cells:,} cells",
        f"α = {test.alpha:g}",
        "constrained" if analysis.is_constrained else "unconstrained",
        CRITICAL_VALUES[test.critical].label,
        facts.thresholds,
        f"{test.draws:,} draws",
        f"seed {test.seed}",
        f"effort {analysis.search.effort:g}×",
        "own grid" if analysis.grid.keys() - {DF} else "automatic grid",
    ]


def names(runs: Sequence[Run]) -> list[str]:
    """Each run's number, and as few of its settings as tell it from the others."""
    facets = [_facets(run) for run in runs]
    chosen: list[int] = []
    groups = 1
    for place in range(len(facets[0]) if facets else 0):
        split = len({tuple(f[k] for k in (*chosen, place)) for f in facets})
        if split > groups:
            chosen, groups = [*chosen, place], split
    return [
        f"{run.number}. " + ", ".join(f[k] for k in chosen or [2])
        for run, f in zip(runs, facets, strict=True)
    ]


def table(runs: Sequence[Run]) -> pd.DataFrame:
    """A row a run: its strategic intervals and its conclusions."""
    return pd.DataFrame([_row(name, run) for name, run in zip(names(runs), runs, strict=True)])


def _row(name: str, run: Run) -> dict[str, str]:
    result, facts = run.result, run.result.facts
    intervals = [
        (f"{n}: " if len(run.analysis.strategic) > 1 else "")
        + wording.interval_text(result.intervals[n])
        for n in run.analysis.strategic
        if not result.empty
    ]
    no_effect = "not tested"
    if (test := result.no_effect) and not result.empty:
        no_effect = f"{'' if test.rejected else 'not '}rejected, {wording.no_effect_p_text(test)}"
    return {
        "Run": name + wording.stopped_mark(result),
        "Strategic effect": "; ".join(intervals) or "empty set",
        "Method": _method_label(run),
        "Links": wording.link_text(result),
        "Level": wording.level_text(result),
        "No effect is": no_effect,
        "Checks": check_wording.doubt(result) or _without_doubt(result.checks),
        "Cells kept": f"{facts.cells_kept:,} of {facts.cells:,}",
        "Scale": facts.scale,
    }


def _without_doubt(checks: CheckFindings | None) -> str:
    made = checks and (checks.fit or checks.rewiring)
    return "Nothing against it." if made else "Not made."
