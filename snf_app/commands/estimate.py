"""`snf estimate`: the approximate estimate, with popularity and hidden groups."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from snf_app.commands import console
from snf_app.commands.run import result_json
from snf_core.support.progress import watching

if TYPE_CHECKING:
    from snf_core.results.estimate import Estimate
    from snf_core.results.estimate_findings import WhatIf

JSON_FORMAT = 1


def estimate(
    file: console.AnalysisArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Find the confidence set too, and write every export."),
    ] = None,
    as_json: console.JsonOption = False,
) -> None:
    """Estimate the coefficients, allowing for popularity and hidden groups. It is approximate."""
    from snf_core.analysis import Analysis
    from snf_core.estimation.method import check_quickly, whole_estimate
    from snf_core.model import Model
    from snf_core.reading import load_network

    analysis, project, result = Analysis.load(file), None, None
    if out is not None:
        from snf_core.checks import all_checks
        from snf_core.exports import Project
        from snf_core.exports.folder import check_folder, write_folder

        check_folder(out)
        project = Project.gather(analysis)
    with console.showing_progress():
        model = Model(analysis, load_network(analysis.data, project.files if project else None))
        check_quickly(model)
        with console.stopping_on_interrupt() as cancel, watching(None, cancel):
            if project:
                result = replace(model.confidence_set(), checks=all_checks(model, quick=True))
            found = whole_estimate(model, result)
    console.warn(found.warnings)
    summary = estimate_json(found)
    if as_json:
        console.print_json(summary)
    else:
        console.say(replace(found, warnings=()).summary())
    if out is not None and project is not None and result is not None:
        console.tell(f"Writing to {out}")
        result = replace(result, estimate=found)
        texts = map(console.json_text, (result_json(result), summary))
        console.tell(
            f"Wrote {', '.join(write_folder(out, replace(project, results=(result,)), *texts))}"
        )


def estimate_json(found: "Estimate") -> dict[str, Any]:
    from snf_core.results import estimate_wording as wording

    analysis, search = found.analysis, ("theta", "offsets", "covariance")
    return {
        "format": JSON_FORMAT,
        "headline": found.headline,
        "certified": False,
        "converged": found.converged,
        "failure": found.failure,
        "remedies": [str(remedy) for remedy in wording.remedies(found, analysis)],
        "alpha": found.alpha,
        "version": found.options.version,
        "estimates": {name: asdict(each) for name, each in found.estimates.items()},
        "labels": {name: analysis.labels[name] for name in analysis.coefficients},
        "fit": asdict(found.fit) if found.fit else {"p_value": None, "rejected": None},
        "hidden_groups": found.groups,
        "hidden": found.hidden,
        "rungs": [
            {key: value for key, value in asdict(rung).items() if key not in search}
            | ({} if rung.usable and found.converged else {"estimates": {}})
            for rung in found.rungs
        ],
        "quantities": {name: asdict(each) for name, each in found.quantities.items()},
        "effects": found.effects and asdict(found.effects),
        "scenarios": {name: _what_if_json(each, found) for name, each in found.scenarios.items()},
        "nodes": found.nodes,
        "links": found.links,
        "notes": [*wording.on_groups(found, analysis), *wording.notes(found, analysis)],
        "warnings": found.warnings,
    }


def _what_if_json(what_if: "WhatIf", found: "Estimate") -> dict[str, Any]:
    """A measure's own three numbers are those after the change."""
    outcomes = {name: asdict(each) for name, each in what_if.outcomes.items()}
    return {
        **{name: each["after"] | each for name, each in outcomes.items()},
        "multiplier": what_if.multiplier and asdict(what_if.multiplier),
        "groups": what_if.groups,
        "explodes": not what_if.outcomes,
        "exploding": what_if.exploding,
        "fit_rejected": found.is_rejected,
    }
