"""The estimate beside the other answers, and what hidden groups do to it."""

import math

from plotly.graph_objects import Figure

from snf_core.analysis import Analysis
from snf_core.figures import style
from snf_core.figures.style import Spec
from snf_core.results import ConfidenceSet, estimate_drawing
from snf_core.results.drawing import clipped
from snf_core.results.estimate import Estimate
from snf_core.results.estimate_drawing import Mark, Panel
from snf_core.results.estimate_findings import EstimateFindings

# The estimate has a colour of its own, so that it never passes for a certified interval.
COLOURS = {
    "estimate": style.GREEN,
    "rejected": style.VERMILION,
    "signed": style.ACCEPTED,
    "unsigned": style.GREY,
    "aside": style.GREY,
}
_ROW, _GAP, _TOP = 23, 58, 26


def estimates(estimate: Estimate, certified: ConfidenceSet | None = None) -> Figure:
    """Each estimate and its interval, beside the certified interval and the ordinary logit's.

    Parameters
    ----------
    estimate : Estimate
        From `estimate`.
    certified : ConfidenceSet, optional
        From `run`, for the same analysis and network.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import snf_core as snf
    >>> drawn = snf.simulate(60, seed=1)
    >>> plain = drawn.analysis.updated(estimate={"hidden_groups": 0})
    >>> figure = snf.figures.estimates(snf.estimate(plain, drawn.network))
    """
    return beside_the_others(estimate, estimate.analysis, certified)


def hidden_groups(estimate: Estimate) -> Figure:
    """Each strategic coefficient with no hidden groups, and with each number of them.

    Parameters
    ----------
    estimate : Estimate
        From `estimate`.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import snf_core as snf
    >>> drawn = snf.simulate(60, seed=1)
    >>> few = drawn.analysis.updated(estimate={"hidden_groups": 4})
    >>> figure = snf.figures.hidden_groups(snf.estimate(few, drawn.network))
    """
    return by_groups(estimate, estimate.analysis)


def beside_the_others(
    estimate: EstimateFindings, analysis: Analysis, certified: ConfidenceSet | None
) -> Figure:
    return _stacked(estimate_drawing.beside_the_others(estimate, analysis, certified))


def by_groups(estimate: EstimateFindings, analysis: Analysis) -> Figure:
    return _stacked(estimate_drawing.by_groups(estimate, analysis))


def _stacked(panels: list[Panel]) -> Figure:
    if not panels:
        return style.message("There is no estimate to draw.")
    inner = sum(_ROW * len(panel.marks) + _GAP for panel in panels) - _GAP
    traces: list[Spec] = []
    layout: Spec = {"shapes": [], "annotations": []}
    top = inner
    for number, panel in enumerate(panels, start=1):
        x, y, right = (
            f"{k}{n if n > 1 else ''}"
            for k, n in (("x", number), ("y", number), ("y", number + len(panels)))
        )
        bottom, window = top - _ROW * len(panel.marks), panel.window
        rows = {
            "anchor": x,
            "range": [len(panel.marks) - 0.5, -0.5],
            "tickvals": list(range(len(panel.marks))),
            "showgrid": False,
            "fixedrange": True,
        }
        names, texts = (
            [style.label(text) for text in own]
            for own in zip(*((m.name, m.text) for m in panel.marks), strict=True)
        )
        line = style.faded(style.GREY, 0.5)
        layout |= {
            f"xaxis{x[1:]}": {
                "anchor": y,
                "range": window,
                "showgrid": False,
                "showline": True,
                "linecolor": line,
                "fixedrange": True,
            },
            f"yaxis{y[1:]}": rows | {"domain": [bottom / inner, top / inner], "ticktext": names},
            f"yaxis{right[1:]}": rows | {"overlaying": y, "side": "right", "ticktext": texts},
        }
        layout["shapes"].append(style.rule(x, 0, dash="solid"))
        heading = {
            "text": f"<b>{style.label(panel.title, 50)}</b>",
            "font": {"size": 14},
            "showarrow": False,
        }
        at = {
            "xref": "paper",
            "yref": "paper",
            "x": 0,
            "y": top / inner,
            "xanchor": "left",
            "yanchor": "bottom",
        }
        layout["annotations"].append(heading | at)
        on_panel = {"type": "scatter", "xaxis": x, "yaxis": y}
        for place, mark in enumerate(panel.marks):
            traces += [on_panel | trace for trace in _traces(mark, place, window)]
        # Plotly leaves out an axis that no trace uses, and the right-hand one holds the numbers.
        traces.append(on_panel | {"x": [], "y": [], "yaxis": right})
        top = bottom - _GAP
    margin = {"l": 10, "r": 10, "t": _TOP, "b": 30}
    return style.figure(traces, inner + _TOP + 30, margin=margin, showlegend=False, **layout)


def _traces(mark: Mark, place: int, window: tuple[float, float]) -> list[Spec]:
    if mark.ends is None:
        return []
    colour, drawn = COLOURS[mark.kind], clipped(mark.ends, window)
    hover = {"hovertemplate": f"{style.label(mark.name)}: {style.label(mark.text)}<extra></extra>"}
    arrows = [
        f"triangle-{side}" if math.isinf(end) else "line-ns"
        for end, side in zip(mark.ends, ("left", "right"), strict=True)
    ]
    bar = {
        "mode": "lines+markers",
        "x": drawn,
        "y": [place] * 2,
        "line": {"color": colour, "width": 9 if mark.is_certified else 3},
        "marker": {"symbol": arrows, "size": 16, "color": colour},
    }
    if mark.value is None:
        return [bar | hover]
    dot = {
        "mode": "markers",
        "x": [mark.value],
        "y": [place],
        "marker": {"size": 10, "color": colour},
    }
    return [bar | hover, dot | hover]
