"""Cell sizes, and what a floor on them costs and buys. No link is looked at."""

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from snf_core.figures.style import BLUE, GREY, ORANGE, Spec, axis, figure, rule
from snf_core.support.arrays import Ints

BARS = 24


def cell_sizes(sizes: Ints, floor: int) -> Figure:
    """A histogram of the dyads in each cell, on a log scale, with the floor and what it drops."""
    edges = _bar_edges(sizes, floor)
    cells, dyads = np.histogram(sizes, edges)[0], np.histogram(sizes, edges, weights=sizes)[0]
    ranges = np.column_stack([edges[:-1], edges[1:] - 1, dyads])
    left, width = np.log10(edges[:-1]), np.diff(np.log10(edges))
    kinds = (("Kept", edges[:-1] >= floor, BLUE, ""), ("Dropped", edges[:-1] < floor, ORANGE, "/"))
    bars = [
        {
            "type": "bar",
            "name": name,
            "x": (left + width / 2)[shown],
            "y": cells[shown],
            "width": 0.94 * width[shown],
            "customdata": ranges[shown],
            "marker": {"color": colour, "pattern": {"shape": pattern, "fillmode": "overlay"}},
            "hovertemplate": "Cells of %{customdata[0]:,} to %{customdata[1]:,} dyads: %{y:,}"
            "<br>Dyads in them: %{customdata[2]:,}<extra></extra>",
        }
        for name, side, colour, pattern in kinds
        if (shown := side & (cells > 0)).any()
    ]
    whole = {"dtick": 1} if cells.max() < 6 else {}
    return figure(
        bars,
        height=300,
        barmode="overlay",
        showlegend=True,
        xaxis=_size_axis("Dyads in the cell (log scale)", edges[0], edges[-1]),
        yaxis=axis("Cells", **whole),
        shapes=[_floor_line(floor)],
    )


def floor_curve(curve: pd.DataFrame, floor: int) -> Figure:
    """The critical value at several floors: a row each, with floor, critical_value and kept.

    `kept` is the share of dyads in the cells that reach the floor.
    """
    line = {
        "type": "scatter",
        "mode": "lines+markers",
        "showlegend": False,
        "x": np.log10(curve["floor"]),
        "y": curve["critical_value"],
        "customdata": curve[["floor", "kept"]],
        "line": {"color": BLUE},
        "hovertemplate": "Floor %{customdata[0]:,}: critical value %{y:.4g}"
        "<br>%{customdata[1]:.1%} of dyads kept<extra></extra>",
    }
    low, high = min(curve["floor"].min(), floor), max(curve["floor"].max(), floor)
    return figure(
        [line],
        height=300,
        showlegend=True,
        xaxis=_size_axis("Floor, in dyads (log scale)", low, high),
        yaxis=axis("Critical value", rangemode="tozero"),
        shapes=[_floor_line(floor)],
    )


def _bar_edges(sizes: Ints, floor: int) -> Ints:
    """Whole numbers, evenly spaced in logs from the floor, so that no bar lies across it."""
    low, high = min(sizes.min(), floor), max(sizes.max(), floor) + 1
    step = max(np.log(high / low) / BARS, 0.05)
    steps = np.arange(
        np.floor(np.log(low / floor) / step), np.ceil(np.log(high / floor) / step) + 1
    )
    return np.unique(np.maximum(np.round(floor * np.exp(step * steps)), 1).astype(np.int64))


def _size_axis(title: str, low: int, high: int) -> Spec:
    # The logarithm is taken here because Plotly cannot give bars a width on its own log axis.
    left, right = np.log10(low) - 0.1, np.log10(high) + 0.1
    leading = (1,) if right - left > 2.5 else (1, 2, 5) if right - left > 0.9 else range(1, 10)
    ticks = [digit * 10**power for power in range(int(right) + 1) for digit in leading]
    text = [f"{tick:,}" for tick in ticks]
    return axis(title, range=[left, right], tickvals=np.log10(ticks), ticktext=text)


def _floor_line(floor: int) -> Spec:
    named = {"name": f"Floor: {floor:,}", "showlegend": True}
    return rule("x", float(np.log10(floor)), GREY) | named
