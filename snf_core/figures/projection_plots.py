"""The set seen in two coefficients at a time. Every marker is one θ that was really tested."""

import itertools
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from snf_core.analysis import DF
from snf_core.figures import style
from snf_core.figures.style import Spec
from snf_core.results import ConfidenceSet, drawing
from snf_core.results.wording import name_text
from snf_core.support.errors import SNFError, unknown_name

if TYPE_CHECKING:
    from snf_core.model import Model

# Shape as well as colour tells the cells apart, and blue discs are kept for what is accepted.
_CELL_MARKS = (
    (style.VERMILION, "x-thin"),
    (style.GREEN, "cross-thin"),
    (style.ORANGE, "y-up"),
    (style.PURPLE, "asterisk"),
    (style.YELLOW, "y-down"),
    (style.SKY, "hash"),
)


def projection(result: ConfidenceSet, x: str, y: str, model: "Model | None" = None) -> Figure:
    """The accepted θ over two coefficients, inside the box of their certified intervals.

    Given the run's `model`, a lattice around them is tested too. Each point of it takes the other
    coefficients from the nearest accepted θ (the closest fit, if the set is empty), and is marked
    by the cell that rejects it. Inside the box, a short search over the other coefficients comes
    first; it can miss accepted values, so only the outside of the box is certified as rejected.

    Parameters
    ----------
    result : ConfidenceSet
        From `run`.
    x, y : str
        The coefficients on the two axes.
    model : Model, optional
        The model of the same analysis and network.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import snf_core as snf
    >>> drawn = snf.simulate(200, seed=1)
    >>> result = snf.run(drawn.analysis, drawn.network)
    >>> figure = snf.figures.projection(result, "beta", "gamma")
    """
    names = result.analysis.theta_names
    for name in (x, y):
        if name not in names:
            raise SNFError(unknown_name("coefficient", name, names))
    if x == y:
        raise SNFError(f'Both axes are "{x}". Choose two different coefficients.')
    on_grid, ends, closest = marked = drawing.anchors(result, x, y)
    size = float(np.clip(260 / np.sqrt(len(on_grid) + 1), 4, 9))
    traces = [_box(result, x, y), _accepted(on_grid, x, y, size)]
    if model is not None and any(map(len, marked)):
        traces += _lattice(*model.lattice(result, x, y), x, y, size)
    star = {"symbol": "star", "size": 16, "color": style.REJECTED}
    traces += [_ends(ends, x, y), _markers("Closest fit, rejected", closest, x, y, star)]
    return style.figure(
        [trace for trace in traces if len(trace["x"])],
        480,
        xaxis=_axis(result, x),
        yaxis=_axis(result, y),
        shapes=_zero_lines(x, y, ""),
        legend={"x": 1.01, "y": 1, "tracegroupgap": 4},
        showlegend=True,
        margin={"l": 10, "r": 10, "t": 30, "b": 10},
        meta={"theta": names},
    )


def corner(result: ConfidenceSet) -> Figure:
    """The accepted θ and the certified box for every pair of coefficients that are not fixed.

    Parameters
    ----------
    result : ConfidenceSet
        From `run`.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import snf_core as snf
    >>> drawn = snf.simulate(200, seed=1)
    >>> result = snf.run(drawn.analysis, drawn.network)
    >>> figure = snf.figures.corner(result)
    """
    if result.empty:
        return style.message("The set is empty, so there is nothing to project.")
    every, names = result.analysis.theta_names, drawing.projected_names(result)
    pairs = list(itertools.combinations(range(len(names)), 2))
    ends, side = drawing.accepted_ends(result), len(names) - 1
    limit = min(drawing.MOST_ACCEPTED, style.MAX_POINTS // len(pairs) - len(ends) - 5)
    traces: list[Spec] = []
    layout: Spec = {"shapes": [], "meta": {"theta": every}}
    for number, (column, row) in enumerate(pairs, start=1):
        x, y, suffix = names[column], names[row], str(number) if number > 1 else ""
        on_grid = drawing.accepted_on_grid(result, x, y, limit)
        panel = {"xaxis": "x" + suffix, "yaxis": "y" + suffix, "showlegend": number == 1}
        drawn = [_box(result, x, y), _accepted(on_grid, x, y, 5), _ends(ends, x, y)]
        traces += [trace | panel for trace in drawn if len(trace["x"])]
        layout["shapes"] += _zero_lines(x, y, suffix)
        across = _panel_axis(result, x, column, side, named=row == side)
        upward = _panel_axis(result, y, side - row, side, named=column == 0)
        layout["xaxis" + suffix] = across | {"anchor": "y" + suffix}
        layout["yaxis" + suffix] = upward | {"anchor": "x" + suffix}
    return style.figure(traces, max(480, 190 * side), **layout)


def theta_at(drawn: Figure, curve: int, point: int) -> dict[str, float] | None:
    """The whole θ behind a marker of `projection` or `corner`, at full precision."""
    thetas = drawn.data[curve].customdata
    if thetas is None:
        return None
    return dict(zip(drawn.layout.meta["theta"], map(float, thetas[point]), strict=True))


def _axis(result: ConfidenceSet, name: str) -> Spec:
    title = style.label(name_text(name), 30)
    listed = result.analysis.listed_values.get(name, ())
    ticks = {"tickvals": listed} if listed else {}
    return style.axis(title, range=drawing.window(result, name), showgrid=False, **ticks)


def _panel_axis(result: ConfidenceSet, name: str, place: int, side: int, named: bool) -> Spec:
    gap = 0.04 if side > 1 else 0
    frame = {
        "domain": [(place + gap) / side, (place + 1 - gap) / side],
        "showline": True,
        "linecolor": style.faded(style.GREY, 0.5),
    }
    unnamed = {} if named else {"title": {"text": ""}, "showticklabels": False}
    return _axis(result, name) | frame | unnamed


def _zero_lines(x: str, y: str, suffix: str) -> list[Spec]:
    on = (("x", x), ("y", y))
    return [style.rule(letter + suffix, 0, dash="dot") for letter, name in on if name != DF]


def _box(result: ConfidenceSet, x: str, y: str) -> Spec:
    def extent(name: str) -> list[float]:
        # An unbounded side lies far outside the frame, so the box is open there.
        low, high = drawing.window(result, name)
        far = 100 * (high - low)
        if name in result.analysis.listed_values:
            return [low - far, high + far]
        return np.clip(result.intervals[name].bounds, low - far, high + far).tolist()

    if result.empty:
        return {"x": []}
    (left, right), (bottom, top) = extent(x), extent(y)
    return {
        "type": "scatter",
        "name": "Certified intervals",
        "legendgroup": "box",
        "mode": "lines",
        "x": [left, right, right, left, left],
        "y": [bottom, bottom, top, top, bottom],
        "line": {"color": style.ACCEPTED, "width": 2, "dash": "dash"},
        "hoverinfo": "skip",
    }


def _accepted(thetas: pd.DataFrame, x: str, y: str, size: float) -> Spec:
    return _markers("Accepted on the grid", thetas, x, y, {"size": size, "color": style.ACCEPTED})


def _ends(thetas: pd.DataFrame, x: str, y: str) -> Spec:
    outline = {"color": "white", "width": 1}
    marker = {"symbol": "diamond", "size": 9, "color": style.ACCEPTED, "line": outline}
    return _markers("Accepted at an end", thetas, x, y, marker)


def _lattice(
    thetas: pd.DataFrame, verdicts: pd.DataFrame, x: str, y: str, size: float
) -> list[Spec]:
    accepted = verdicts["accepted"].to_numpy(bool)
    pale = {"size": size, "color": style.faded(style.ACCEPTED, 0.65)}
    traces = [_markers("Accepted off the grid", thetas[accepted], x, y, pale)]
    rejected, cells = thetas[~accepted], verdicts["cell"][~accepted]
    commonest = cells.value_counts().index[: len(_CELL_MARKS)]
    groups = [(style.label(cell, 44), cells == cell) for cell in commonest]
    marks = [*_CELL_MARKS[: len(groups)], (style.GREY, "line-ne")]
    groups.append(("other cells", ~cells.isin(commonest)))
    for (name, members), (colour, symbol) in zip(groups, marks, strict=True):
        marker = {
            "symbol": symbol,
            "size": 6,
            "opacity": 0.8,
            "line": {"color": colour, "width": 1.4},
        }
        heading = "Rejected by %{hovertext}"
        traces.append(
            _markers(name, rejected[members], x, y, marker | {"color": colour}, heading)
            | {
                "hovertext": [style.label(cell) for cell in cells[members]],
                "legendgroup": "rejected",
                "legendgrouptitle": {"text": "Rejected by"},
                "legendrank": 2000,
            }
        )
    return traces


def _markers(
    name: str, thetas: pd.DataFrame, x: str, y: str, marker: Spec, heading: str | None = None
) -> Spec:
    lines = [f"{style.label(n, 30)} = %{{customdata[{k}]:.4~g}}" for k, n in enumerate(thetas)]
    return {
        "type": "scatter",
        "name": name,
        "legendgroup": name,
        "mode": "markers",
        "x": thetas[x].to_numpy(float),
        "y": thetas[y].to_numpy(float),
        "customdata": thetas.to_numpy(float),
        "marker": marker,
        "selected": {"marker": {"size": 18}},
        "unselected": {"marker": {"opacity": marker.get("opacity", 1)}},
        "hovertemplate": "<br>".join([f"<b>{heading or name}</b>", *lines]) + "<extra></extra>",
    }
