"""The estimate's figures for print."""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

from snf_core.figures.estimate import COLOURS
from snf_core.figures.style import BLUE, GREEN
from snf_core.results import ConfidenceSet, drawing, estimate_drawing, estimate_wording
from snf_core.results.estimate_drawing import PATTERNS, Panel
from snf_core.results.estimate_findings import EstimateFindings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def titles(result: ConfidenceSet) -> dict[str, str]:
    if not (result.estimate and result.estimate.converged):
        return {}
    found = {"estimates": "The estimate beside the certified interval and the ordinary logit"}
    if result.estimate.groups:
        found["hidden_groups"] = "Could hidden groups explain it?"
    if result.estimate.patterns:
        found["estimate_fit"] = "The network beside those of the estimate's model"
    return found


def footnote(result: ConfidenceSet) -> str:
    """An image travels alone, so it bears the verdict on the fit."""
    verdict = estimate_wording.verdict(_estimate(result), result.analysis)
    return f"The estimate is approximate, and not certified. {verdict}"


def _estimate(result: ConfidenceSet) -> EstimateFindings:
    assert result.estimate is not None
    return result.estimate


def _draw_panels(figure: "Figure", panels: list[Panel]) -> None:
    heights = [len(panel.marks) for panel in panels]
    figure.set_size_inches(6.5, 0.2 + 0.55 * len(panels) + 0.19 * sum(heights))
    each = figure.subplots(len(panels), 1, squeeze=False, height_ratios=heights)[:, 0]
    for axes, panel in zip(each, panels, strict=True):
        axes.axvline(0, color="black", linewidth=0.8)
        for row, mark in enumerate(panel.marks):
            axes.annotate(
                mark.text, (1.02, row), xycoords=("axes fraction", "data"), va="center", fontsize=9
            )
            if mark.ends is None:
                continue
            colour, ends = COLOURS[mark.kind], drawing.clipped(mark.ends, panel.window)
            width = 5 if mark.is_certified else 1.6
            axes.plot(ends, [row, row], color=colour, linewidth=width, solid_capstyle="butt")
            for place, end, arrow in zip(ends, mark.ends, "<>", strict=True):
                if math.isinf(end):
                    axes.plot(place, row, marker=arrow, color=colour, markersize=9)
            if mark.value is not None:
                axes.plot(mark.value, row, marker="o", color=colour, markersize=5)
        title = "".join(c if c.isprintable() else " " for c in panel.title[:60])
        axes.set_title(title, loc="left", fontsize=10, fontweight="bold", pad=2)
        axes.set(xlim=panel.window, ylim=(len(panel.marks) - 0.4, -0.6))
        axes.set_yticks(range(len(panel.marks)), [mark.name for mark in panel.marks], fontsize=9)
        axes.tick_params(left=False, labelsize=9)
        axes.spines["left"].set_visible(False)


def _draw_fit(figure: "Figure", result: ConfidenceSet) -> None:
    from matplotlib.ticker import MaxNLocator, PercentFormatter

    figure.set_size_inches(7.5, 2.8)
    patterns = _estimate(result).patterns.items()
    for axes, (name, found) in zip(figure.subplots(1, 3), patterns, strict=True):
        band = axes.fill_between(
            found.bins, found.fitted.low, found.fitted.high, color=GREEN, alpha=0.3
        )
        (line,) = axes.plot(found.bins, found.observed, color=BLUE, marker=".")
        axes.set(xlabel=PATTERNS[name][result.formation.directed], ylabel=PATTERNS[name][2])
        axes.xaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    names = ["Observed", "Nine in ten networks of the fitted model"]
    figure.legend(
        [line, band], names, loc="outside upper center", ncols=2, frameon=False, fontsize=8
    )


DRAWINGS: dict[str, Callable[["Figure", ConfidenceSet], None]] = {
    "estimates": lambda figure, result: _draw_panels(
        figure, estimate_drawing.beside_the_others(_estimate(result), result.analysis, result)
    ),
    "hidden_groups": lambda figure, result: _draw_panels(
        figure, estimate_drawing.by_groups(_estimate(result), result.analysis)
    ),
    "estimate_fit": _draw_fit,
}
