"""The cells' scores at one θ, as a ranking and as a map. Both take `Model.cell_scores`."""

import math
import re
from typing import Any

import numpy as np
import pandas as pd
from plotly.graph_objects import Figure

from snf_core.figures import style
from snf_core.figures.style import Spec
from snf_core.results.point import MISFITS
from snf_core.support.text import number

_MOST_RANKED = 200
_MOST_TYPES = 40
# A score of 0, the critical value, and three times the critical value.
_MAP_COLOURS = [
    [0, style.faded(style.ACCEPTED, 0.16)],
    [1 / 3, style.faded(style.ACCEPTED, 0.95)],
    [1 / 3 + 1e-6, style.faded(style.ORANGE, 0.85)],
    [1, style.REJECTED],
]


def cell_ranking(
    scores: pd.DataFrame, critical_value: float, chosen: str | None = None, top: int = 12
) -> Figure:
    """The `top` highest scores against the critical value, with each one's side and threshold.

    Parameters
    ----------
    scores : pandas.DataFrame
        From `Model.cell_scores`.
    critical_value : float
        From `Model.critical_value`.
    chosen : str, optional
        A cell to highlight.
    top : int
        How many cells to show.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import snf_core as snf
    >>> drawn = snf.simulate(200, seed=1)
    >>> model = snf.Model(drawn.analysis, drawn.network)
    >>> scores, limit = model.cell_scores(drawn.theta), model.critical_value(drawn.theta)
    >>> figure = snf.figures.cell_ranking(scores, limit)
    """
    shown = scores.head(min(top, _MOST_RANKED))
    finite = [value for value in (*shown["score"], critical_value) if math.isfinite(value)]
    longest = max(finite, default=0) * (1.15 if np.isinf(shown["score"]).any() else 1) or 1.0
    rows = {
        "range": [len(shown) - 0.4, -0.6],
        "tickvals": list(range(len(shown))),
        "showgrid": False,
        "fixedrange": True,
    }
    names = [_folded(cell) for cell in shown["cell"]]
    names = [f"<b>{n}</b>" if c == chosen else n for n, c in zip(names, shown["cell"], strict=True)]
    folded = any("<br>" in name for name in names)
    reasons = [_reason(cell) for cell in shown.itertuples()]
    of_all = f" (highest {len(shown)} of {len(scores):,} cells)" if len(shown) < len(scores) else ""
    return style.figure(
        [*_ranked(shown, longest, chosen), {"type": "scatter", "x": [], "y": [], "yaxis": "y2"}],
        max(260, 84 + 28 * len(shown)),
        xaxis=style.axis("Score" + of_all, range=[0, 1.06 * longest], fixedrange=True),
        yaxis=rows | {"ticktext": names, "tickfont": {"size": 10 if folded else 12}},
        yaxis2=rows | {"ticktext": reasons, "overlaying": "y", "side": "right"},
        showlegend=False,
        **_critical_line(critical_value),
    )


def _folded(cell: str) -> str:
    """A long pair of types goes on two lines."""
    first, times, second = cell.partition(" × ")
    if len(cell) <= 22 or not times:
        return style.label(cell, 32)
    return f"{style.label(first, 26)}<br>× {style.label(second, 26)}"


def _ranked(shown: pd.DataFrame, longest: float, chosen: str | None) -> list[Spec]:
    binds = shown["binds"].to_numpy(bool)
    lengths = np.minimum(shown["score"].to_numpy(float), longest)
    shared = {
        "x": lengths,
        "y": np.arange(len(shown)),
        "customdata": shown["cell"].tolist(),
        "hovertext": [_hover(cell) for cell in shown.itertuples()],
        "hoverinfo": "text",
        "unselected": {"marker": {"opacity": 1}},
    }
    colours = np.where(binds, style.REJECTED, style.ACCEPTED).tolist()
    opacity = np.where(shown["cell"] == chosen, 0.9, 0.4)
    symbols = np.where(np.isinf(shown["score"]), "triangle-right", np.where(binds, "x", "circle"))
    bars = {"color": colours, "opacity": opacity, "line": {"width": 0}}
    heads = {"color": colours, "symbol": symbols.tolist(), "size": 11}
    return [
        shared | {"type": "bar", "orientation": "h", "width": 0.6, "marker": bars},
        shared | {"type": "scatter", "mode": "markers", "marker": heads, "cliponaxis": False},
    ]


def _critical_line(critical_value: float) -> Spec:
    if not math.isfinite(critical_value):
        return {}
    note = {
        "text": f"Critical value {number(critical_value)}",
        "x": critical_value,
        "y": 1,
        "yref": "y domain",
        "yanchor": "bottom",
        "showarrow": False,
    }
    return {"shapes": [style.rule("x", critical_value)], "annotations": [note]}


def _reason(cell: Any) -> str:
    if not cell.score > 0:
        return "no violation"
    return f"{MISFITS[cell.side]}, c = {number(cell.threshold, 3)}"


def _hover(cell: Any) -> str:
    against = f"<br>against {style.label(cell.partner)}" if isinstance(cell.partner, str) else ""
    return (
        f"<b>{style.label(cell.cell)}</b><br>{cell.links:,} links in {cell.dyads:,} dyads<br>"
        f"Score {number(cell.score)}: {_reason(cell)}{against if cell.score > 0 else ''}"
    )


def cell_map(scores: pd.DataFrame, critical_value: float, chosen: str | None = None) -> Figure:
    """The scores by pair of types, as multiples of the critical value. A cross marks a rejection.

    A square that holds several cells shows the highest. With more than 40 types a side, the map
    keeps those with the highest scores.

    Parameters
    ----------
    scores : pandas.DataFrame
        From `Model.cell_scores`.
    critical_value : float
        From `Model.critical_value`.
    chosen : str, optional
        A cell to highlight.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import snf_core as snf
    >>> drawn = snf.simulate(200, seed=1)
    >>> model = snf.Model(drawn.analysis, drawn.network)
    >>> scores, limit = model.cell_scores(drawn.theta), model.critical_value(drawn.theta)
    >>> figure = snf.figures.cell_map(scores, limit)
    """
    if scores["column"].nunique() > _MOST_TYPES:
        # Types that are crossed with a covariate go back to one square a pair.
        scores = scores.assign(column=scores["column"].str.partition("; ")[0])
    squares = scores.drop_duplicates(["row", "column"])
    rows, columns = (_types(squares[side]) for side in ("row", "column"))
    squares = squares[squares["row"].isin(rows) & squares["column"].isin(columns)]
    y = pd.Index(rows).get_indexer(pd.Index(squares["row"]))
    x = pd.Index(columns).get_indexer(pd.Index(squares["column"]))
    binds = squares["binds"].to_numpy(bool)
    with np.errstate(invalid="ignore", divide="ignore"):
        multiples = np.nan_to_num(squares["score"].to_numpy(float) / critical_value)
    z = np.full((len(rows), len(columns)), np.nan)
    z[y, x] = np.where(binds, np.clip(multiples, 1.001, 3), np.clip(multiples, 0, 0.999))
    # A heatmap cannot be selected, so a marker lies on each square.
    markers = {
        "type": "scatter",
        "mode": "markers",
        "x": x,
        "y": y,
        "customdata": squares["cell"].tolist(),
        "hovertext": [_hover(cell) for cell in squares.itertuples()],
        "hoverinfo": "text",
        "marker": {
            "symbol": "x",
            "size": min(12, 160 / max(z.shape)),
            "color": np.where(binds, "#1B1B1B", "rgba(0,0,0,0)").tolist(),
        },
        "unselected": {"marker": {"opacity": 1}},
    }
    left_out = len(scores) - len(squares)
    hidden = f" ({left_out:,} lower scores not shown)" if left_out else ""
    place = scores.loc[scores["cell"] == chosen, ["row", "column"]].to_numpy()
    return style.figure(
        [_heatmap(z), markers],
        420,
        xaxis=_type_axis("Second", columns, [-0.5, len(columns) - 0.5], hidden),
        yaxis=_type_axis("First", rows, [len(rows) - 0.5, -0.5]),
        shapes=[
            _outline(columns.index(column), rows.index(row))
            for row, column in place
            if row in rows and column in columns
        ],
        showlegend=False,
        hoverdistance=40,
    )


def _types(ranked: pd.Series) -> list[Any]:
    def natural(name: object) -> list[tuple[float, str]]:
        parts = re.split(r"((?:(?<!\w)-)?\d+(?:\.\d+)?)", str(name).replace("−", "-"))
        return [(float(part), "") if k % 2 else (0, part) for k, part in enumerate(parts)]

    return sorted(ranked.drop_duplicates().head(_MOST_TYPES), key=natural)


def _heatmap(z: Any) -> Spec:
    return {
        "type": "heatmap",
        "z": z,
        "zmin": 0,
        "zmax": 3,
        "colorscale": _MAP_COLOURS,
        "xgap": 2,
        "ygap": 2,
        "hoverinfo": "skip",
        "colorbar": {
            "title": {"text": "Score ÷ critical value", "side": "right"},
            "tickvals": [0, 1, 2, 3],
            "ticktext": ["0", "1", "2", "≥ 3"],
            "thickness": 12,
            "outlinewidth": 0,
        },
    }


def _type_axis(which: str, types: list[Any], limits: list[float], note: str = "") -> Spec:
    """An attribute's name that begins every label moves to the title."""
    shared = re.match(r"(.+?) (?:= )?(?=[−\d])", str(types[0]))
    if shared and all(str(name).startswith(shared[0]) for name in types):
        title, skipped = style.label(shared[1], 24), len(shared[0])
    else:
        title, skipped = f"{which} type or covariate", 0
    return style.axis(
        title + note,
        range=limits,
        tickvals=list(range(len(types))),
        ticktext=[style.label(str(name)[skipped:], 20) for name in types],
        tickfont={"size": 12 if len(types) <= 20 else 8},
        showgrid=False,
        fixedrange=True,
    )


def _outline(x: int, y: int) -> Spec:
    corners = {"x0": x - 0.5, "x1": x + 0.5, "y0": y - 0.5, "y1": y + 0.5}
    return {"type": "rect", **corners, "line": {"color": style.GREY, "width": 3}}
