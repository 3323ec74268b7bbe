"""The look that all figures share, and the budget of points that each may send.

Build a figure with `figure(traces, xaxis=axis("Name"), ...)`, where a trace is a plain dict such as
`{"type": "scatter", "x": x, "y": y, "line": {"color": BLUE}}`. One call with NumPy arrays is far
cheaper than a chain of `add_trace` and `add_vline`, which matters under a slider.

Leave the colours of text and backgrounds unset: alone a figure is dark on white, and in the app it
takes the theme's. Every colour here reads on both. Pass users' text through `label`.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from plotly.graph_objects import Figure

from snf_core.support.arrays import Floats, Ints
from snf_core.support.text import escape_plotly

# A trace, an axis, a shape or an annotation, in Plotly's own schema.
Spec = dict[str, Any]

MAX_POINTS = 20_000

# After Okabe and Ito's palette for colour-blind readers, with a blue that also reads on black.
BLUE = "#1F83C6"
ORANGE = "#E69F00"
GREEN = "#009E73"
VERMILION = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#C9BC1F"
GREY = "#858B94"
CATEGORIES = (BLUE, ORANGE, GREEN, PURPLE, SKY, VERMILION, YELLOW)

# One meaning a colour, in every figure.
ACCEPTED = BLUE
REJECTED = VERMILION
LOWER_ENVELOPE = BLUE
UPPER_ENVELOPE = ORANGE
SHOCK_LAW = GREY

_AXIS = {
    "automargin": True,
    "gridcolor": "rgba(133,139,148,0.2)",
    "zeroline": False,
    "title": {"standoff": 8},
}
# Streamlit lays its theme over the template, and so replaces these colours but not a figure's own.
_TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, sans-serif", "size": 13, "color": "#31333F"},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": CATEGORIES,
        "xaxis": _AXIS,
        "yaxis": _AXIS,
    }
}


def figure(traces: Iterable[Spec], height: int = 360, **layout: Any) -> Figure:
    """A figure in the shared look, with its legend above. `layout` replaces any default."""
    defaults = {
        "template": _TEMPLATE,
        "height": height,
        "margin": {"l": 10, "r": 16, "t": 30, "b": 10},
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "hovermode": "closest",
        "modebar": {"remove": ["zoomIn2d", "zoomOut2d", "autoScale2d"]},
    }
    return Figure({"data": list(traces), "layout": defaults | layout})


def axis(title: str, **settings: Any) -> Spec:
    """A named axis. `title` is taken as Plotly markup."""
    return {"title": {"text": title, "standoff": 14}, **settings}


def label(text: object, width: int = 60) -> str:
    """Users' text for a figure. A long one loses its middle, as names often differ at the end."""
    plain = str(text)
    if len(plain) > width:
        plain = plain[: width // 2] + "…" + plain[-((width - 1) // 2) :]
    return escape_plotly(plain)


def faded(colour: str, opacity: float) -> str:
    """A "#RRGGBB" colour made see-through, so that it pales toward either background."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity:g})"


def rule(
    on: str, at: float, colour: str = GREY, dash: str = "dash", across: str | None = None
) -> Spec:
    """A shape: the line where the axis `on` ("x", "y2", …) equals `at`, over the axis `across`."""
    along, other = ("x", "y") if on.startswith("x") else ("y", "x")
    return {
        "type": "line",
        f"{along}ref": on,
        f"{along}0": at,
        f"{along}1": at,
        f"{other}ref": f"{across or other + on[1:]} domain",
        f"{other}0": 0,
        f"{other}1": 1,
        "line": {"color": colour, "width": 1.5, "dash": dash},
    }


def message(text: str, height: int = 160) -> Figure:
    """A figure that only says why there is nothing to draw."""
    note = {"text": text, "showarrow": False, "xref": "paper", "yref": "paper", "x": 0.5, "y": 0.5}
    hidden = {"visible": False}
    return figure([], height, annotations=[note], xaxis=hidden, yaxis=hidden)


def thinned(curves: Iterable[Floats], limit: int, keep: Iterable[int] = ()) -> Ints:
    """Sorted indices of about `limit` points that trace monotone `curves` of one length.

    Points are spread evenly along each curve's values, so a jump is never smoothed over. Both ends
    stay, and so does each index in `keep` with its two neighbours.
    """
    columns = list(curves)
    count = len(columns[0])
    if count <= limit:
        return np.arange(count)
    wanted = np.zeros(count, bool)
    wanted[[0, -1]] = True
    for index in keep:
        wanted[max(index - 1, 0) : index + 2] = True
    for values in columns:
        finite = values[np.isfinite(values)]
        if len(finite) and finite.max() > finite.min():
            share = (values - finite.min()) / (finite.max() - finite.min())
            level = np.floor(share * (limit // (2 * len(columns))))
            changes = level[1:] != level[:-1]
            wanted[1:] |= changes
            wanted[:-1] |= changes
    return np.flatnonzero(wanted)
