"""Figures for a lecture: large type, thick lines and one idea each."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from snf_core.figures import style
from snf_core.figures.estimate import COLOURS
from snf_core.figures.style import Spec
from snf_core.results import Interval
from snf_core.results.estimate_drawing import Mark
from snf_core.results.wording import interval_text
from snf_core.support.arrays import Floats, Ints

TYPE_SIZE = 18
HIDDEN = style.GREEN
_FONT = {"size": TYPE_SIZE}
_THRESHOLD = "Threshold c"


def enlarged(figure: Figure, height: int = 360) -> Figure:
    """The same figure, legible from the back of a room."""
    figure.update_layout(height=height, font=_FONT, legend_font=_FONT, hoverlabel_font=_FONT)
    figure.update_xaxes(tickfont=_FONT, title_font=_FONT)
    figure.update_yaxes(tickfont=_FONT, title_font=_FONT)
    return figure.update_annotations(font=_FONT)


def _line(name: str, x: Any, y: Any, colour: str, width: float = 3.5, dash: str = "solid") -> Spec:
    line = {"color": colour, "width": width, "dash": dash}
    trace = {"type": "scatter", "mode": "lines", "hoverinfo": "skip"}
    return {**trace, "name": name, "x": x, "y": y, "line": line}


def _marked_threshold(c: float) -> Spec:
    note = {"text": "<b>c</b>", "x": c, "y": 1, "yref": "y domain", "xshift": 12}
    return {"shapes": [style.rule("x", c)], "annotations": [{**note, "showarrow": False}]}


def certificate(
    index: float, shock: float, linked: bool, c: float, span: tuple[float, float]
) -> Figure:
    """One dyad on a number line: what its link says of its shock, and what c makes of that."""
    colour = style.LOWER_ENVELOPE if linked else style.UPPER_ENVELOPE
    far = span[0] if linked else span[1]
    known = "Linked, so ε ≤ δ" if linked else "Not linked, so ε > δ"
    traces = [_line(known, [far, index], [0, 0], style.faded(colour, 0.45), 22)]
    if (index <= c) if linked else (index >= c):
        certified = "Certified: ε ≤ c" if linked else "Certified: ε > c"
        traces.append(_line(certified, [far, c], [-0.55, -0.55], colour, 8))
    points = (("index δ", index, colour, "diamond"), ("hidden shock ε", shock, HIDDEN, "circle"))
    layout = _marked_threshold(c)
    for (name, x, shade, symbol), lift in zip(points, (-44, -78), strict=True):
        marker = {"color": shade, "size": 20, "symbol": symbol}
        dot = {"type": "scatter", "mode": "markers", "hoverinfo": "skip", "showlegend": False}
        traces.append({**dot, "x": [x], "y": [0], "marker": marker})
        arrow = {"ax": 0, "ay": lift, "standoff": 12, "arrowcolor": shade}
        layout["annotations"].append({"text": name, "x": x, "y": 0, **arrow})
    drawn = style.figure(
        traces,
        xaxis=style.axis("Value of the index, the shock and c", range=span, showgrid=False),
        yaxis={"visible": False, "range": [-1, 1.5]},
        showlegend=True,
        **layout,
    )
    return enlarged(drawn, 300)


def sandwich(
    cell: str, c: Floats, lower: Floats, hidden: Floats, upper: Floats, at: float | None = None
) -> Figure:
    """The two envelopes around the shocks' empirical CDF, with any breach between them shaded."""
    filled = {"fill": "tonexty", "fillcolor": style.faded(style.GREY, 0.15)}
    traces = [
        _line("Lower envelope", c, lower, style.LOWER_ENVELOPE),
        _line("Upper envelope", c, upper, style.UPPER_ENVELOPE) | filled,
    ]
    nearest_inside = np.clip(hidden, lower, upper)
    if (nearest_inside != hidden).any():
        breach = {"fill": "tonexty", "fillcolor": style.faded(style.REJECTED, 0.65)}
        traces += [
            _line("", c, nearest_inside, style.REJECTED, 0) | {"showlegend": False},
            _line("Breach", c, hidden, style.REJECTED, 0) | breach,
        ]
    traces.append(_line("Hidden CDF of the shocks", c, hidden, HIDDEN, dash="dot"))
    drawn = style.figure(
        traces,
        xaxis=style.axis(f"{_THRESHOLD} (cell: {cell})", range=[c[0], c[-1]]),
        yaxis=style.axis("Share of the cell", range=[-0.03, 1.03]),
        **({} if at is None else _marked_threshold(at)),
    )
    return enlarged(drawn.update_layout(legend_traceorder="normal"))


def wobble(c: Floats, hidden: Floats, simulated: Sequence[Floats]) -> Figure:
    """Empirical CDFs less the true one: that of the hidden shocks among simulated ones."""
    traces = [
        _line("Fresh draws", c, gap, style.faded(style.GREY, 0.5), 1.5) | {"showlegend": not k}
        for k, gap in enumerate(simulated)
    ]
    traces.append(_line("Hidden shocks", c, hidden, HIDDEN))
    return enlarged(
        style.figure(traces, xaxis=style.axis(_THRESHOLD), yaxis=style.axis("Empirical − true CDF"))
    )


def shrinking(sizes: Sequence[int], found: Mapping[int, Interval | None], truth: float) -> Figure:
    """An interval for γ at each n, where one is found. An arrow marks an unbounded end."""
    rows = {row: interval for row, n in enumerate(sizes) if (interval := found.get(n))}
    ends = [end for interval in rows.values() for end in interval.bounds if np.isfinite(end)]
    low, high = min(0, truth, *ends), max(2 * truth, *ends, 0)
    left, right = low - 0.1 * (high - low), high + 0.1 * (high - low)
    traces = []
    for row, interval in rows.items():
        arrows = zip(interval.bounds, ("triangle-left", "triangle-right"), strict=True)
        symbols = ["circle" if np.isfinite(end) else arrow for end, arrow in arrows]
        bar = _line("", np.clip(interval.bounds, left, right), [row, row], style.ACCEPTED, 8)
        bar |= {"text": ["", f" {interval_text(interval)}"], "textposition": "middle right"}
        traces.append(
            bar | {"mode": "lines+markers+text", "marker": {"size": 16, "symbol": symbols}}
        )
    note = {"text": "true γ", "x": truth, "y": 1, "yref": "y domain", "yanchor": "bottom"}
    ticks = {"tickvals": list(range(len(sizes))), "ticktext": [f"{n:,}" for n in sizes]}
    span = [left - 0.03 * (right - left), right + 0.15 * (right - left)]
    drawn = style.figure(
        traces,
        xaxis=style.axis("Certified interval for γ", range=span),
        yaxis=style.axis("Nodes n", range=[len(sizes) - 0.5, -0.5], **ticks),
        shapes=[style.rule("x", 0), style.rule("x", truth, HIDDEN, "dot")],
        annotations=[{**note, "showarrow": False}],
        showlegend=False,
    )
    return enlarged(drawn, 340)


def two_answers(marks: Sequence[Mark], truth: float) -> Figure:
    """The certified interval for γ and the estimate's, against the truth."""
    ends = [end for mark in marks for end in mark.ends or () if np.isfinite(end)]
    low, high = min(0, truth, *ends), max(3 * truth, *ends, 0)
    left, right = low - 0.1 * (high - low), high + 0.1 * (high - low)
    traces = []
    for row, mark in enumerate(marks):
        if mark.ends is None:
            continue
        colour, certified = COLOURS[mark.kind], mark.is_certified
        arrows = zip(mark.ends, ("triangle-left", "triangle-right"), strict=True)
        symbols = ["line-ns" if np.isfinite(end) else arrow for end, arrow in arrows]
        bar = _line("", np.clip(mark.ends, left, right), [row, row], colour, 16 if certified else 6)
        traces.append(bar | {"mode": "lines+markers", "marker": {"size": 28, "symbol": symbols}})
        if mark.value is not None:
            dot = {"mode": "markers", "marker": {"size": 14, "color": colour}}
            traces.append(_line("", [mark.value], [row], colour) | dot)
    note = {"text": "true γ", "x": truth, "y": 1, "yref": "y domain", "yanchor": "bottom"}
    names = [f"{mark.name}<br><b>{mark.text}</b>" for mark in marks]
    rows = {"tickvals": list(range(len(marks))), "ticktext": names, "showgrid": False}
    span = [left - 0.03 * (right - left), right + 0.03 * (right - left)]
    drawn = style.figure(
        traces,
        xaxis=style.axis("γ", range=span),
        yaxis=style.axis("", range=[len(marks) - 0.5, -0.5], **rows),
        shapes=[style.rule("x", 0), style.rule("x", truth, HIDDEN, "dot")],
        annotations=[{**note, "showarrow": False}],
        showlegend=False,
    )
    return enlarged(drawn, 280)


def link_rates(rates: Mapping[str, tuple[Ints, Floats]], chosen: str) -> Figure:
    """The share of linked dyads at each gap, in each equilibrium, with one in bold."""
    traces = [
        _line(name, gaps, rate, style.PURPLE, 5)
        if name == chosen
        else _line(name, gaps, rate, style.GREY, 2, "dash")
        for name, (gaps, rate) in rates.items()
    ]
    drawn = style.figure(
        traces,
        xaxis=style.axis("Gap |zᵢ − zⱼ|"),
        yaxis=style.axis("Share linked", range=[-0.03, 1.03]),
    )
    return enlarged(drawn)
