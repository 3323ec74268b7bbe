"""The two envelopes that must sandwich the shocks' distribution function."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from plotly.graph_objects import Figure

from snf_core.figures import style
from snf_core.figures.style import Spec
from snf_core.results import Envelopes
from snf_core.results.point import Room
from snf_core.support.arrays import Floats
from snf_core.support.errors import SNFError, unknown_name
from snf_core.support.text import number

Scale = Literal["auto", "linear", "logit"]

_POINTS_A_CURVE = 1200
_DOTTED_STEPS = 12
_RARE = 0.1
_TIE = 1e-9
_HOVER = "c = %{x:.4~g}<br>%{fullData.name}: %{customdata:.4~g}<extra></extra>"


def usual_scale(shown: Envelopes) -> Literal["linear", "logit"]:
    """Logit when links, or their absence, are too rare to see on a linear scale."""
    rarity = min(shown.link_rate, 1 - shown.link_rate)
    if shown.cdf is None:
        # Without a law the test compares plain differences, which the densest cells dominate.
        rarity = max(rarity, min(shown.lower.max(initial=0), 1 - shown.upper.min(initial=1)))
    return "logit" if rarity < _RARE else "linear"


def envelopes(shown: Envelopes, scale: Scale = "auto") -> Figure:
    """p̂_L and p̂_U as step functions, with F, the tolerance band and the highest score.

    On the logit scale, shares of exactly 0 and 1 are drawn on the lines labelled 0 and 1.

    Parameters
    ----------
    shown : Envelopes
        From `Model.envelopes`.
    scale : "auto", "linear" or "logit"
        The vertical scale. "auto" takes the logit one when links are rare.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import snf_core as snf
    >>> drawn = snf.simulate(200, seed=1)
    >>> model = snf.Model(drawn.analysis, drawn.network)
    >>> figure = snf.figures.envelopes(model.envelopes(drawn.theta))
    """
    if scale not in ("auto", "linear", "logit"):
        raise SNFError(unknown_name("scale", scale, ["auto", "linear", "logit"]))
    logit = (usual_scale(shown) if scale == "auto" else scale) == "logit"
    heights = _logit_heights(shown) if logit else _Heights(False, 0.0, 1.0)
    window = _window(shown)
    traces = [
        *_band(shown, heights),
        *_room(shown, shown.room, "Room for any law", style.GREY, heights),
        *_room(shown, shown.shaped_room, "Room for a log-concave law", style.GREEN, heights),
        *_law(shown, heights),
        _steps(shown, "upper", window, heights),
        _steps(shown, "lower", window, heights),
        *_worst(shown, heights),
    ]
    return style.figure(
        traces,
        420,
        xaxis=style.axis("Threshold c", range=window, showgrid=False),
        yaxis=heights.axis(),
        shapes=_constrained_range(shown, window),
        legend={"orientation": "h", "x": 0, "y": 0, "yref": "container", "yanchor": "bottom"},
    )


@dataclass(frozen=True)
class _Heights:
    """Where a share is drawn: as it is, or at its logit, with 0 at `bottom` and 1 at `top`."""

    logit: bool
    bottom: float
    top: float

    def __call__(self, shares: Floats, overshoot: float = 0) -> Floats:
        heights = _logit(shares) if self.logit else shares
        return np.clip(heights, self.bottom - overshoot, self.top + overshoot)

    def axis(self) -> Spec:
        pad = 0.04 * (self.top - self.bottom)
        limits = [self.bottom - pad, self.top + pad]
        if not self.logit:
            return style.axis("Share of the dyads", range=limits, tickformat=".0%")
        ticks = {self.bottom: "0", self.top: "100%"}
        for share, text in _round_shares():
            at = math.log(share / (1 - share))
            if self.bottom < at < self.top and min(abs(at - t) for t in ticks) > 2 * pad:
                ticks[at] = text
        return style.axis(
            "Share of the dyads (logit scale)",
            range=limits,
            tickvals=list(ticks),
            ticktext=list(ticks.values()),
        )


def _round_shares() -> list[tuple[float, str]]:
    shares = [(0.5, "50%")]
    for power in range(1, 13):
        small = 10.0**-power
        shares.append((small, f"{100 * small:g}%" if power < 7 else f"10<sup>−{power}</sup>"))
        if power < 7:
            shares.append((1 - small, f"{100 * (1 - small):.8g}%"))
    # Last, so that they appear only where the powers of ten leave room.
    return shares + [(3 * 10.0**-power, f"{300 * 10.0**-power:g}%") for power in range(1, 6)]


def _logit(shares: Floats) -> Floats:
    inside = np.clip(shares, 0, 1)
    with np.errstate(divide="ignore"):
        return np.log(inside) - np.log1p(-inside)


def _logit_heights(shown: Envelopes) -> _Heights:
    """Room for both envelopes, and for the law and the band where the score is highest."""
    shares = np.concatenate([shown.lower, shown.upper, _references(shown)])
    logits = _logit(shares)
    seen = np.clip(logits[np.isfinite(logits)], -28, 28)
    if not len(seen):
        seen = np.array([-1, 1]) * math.log(shown.dyads)
    return _Heights(True, float(seen.min()) - 2, float(seen.max()) + 2)


def _window(shown: Envelopes) -> tuple[float, float]:
    """Every step and the highest score, with room on both sides."""
    marks = np.concatenate([shown.lower_at, shown.upper_at, shown.worst[:1] if shown.worst else []])
    marks = marks[np.isfinite(marks)]
    low, high = (float(marks.min()), float(marks.max())) if len(marks) else (0.0, 0.0)
    pad = max(0.1 * (high - low), 1.5 - (high - low) / 2)
    return low - pad, high + pad


def _steps(shown: Envelopes, side: str, window: tuple[float, float], heights: _Heights) -> Spec:
    lower = side == "lower"
    at, shares = (shown.lower_at, shown.lower) if lower else (shown.upper_at, shown.upper)
    x = np.concatenate([window[:1], at, window[1:]])
    first, last = (shares[0], shares[-1]) if len(shares) else (1.0, 0.0)
    y = np.concatenate([[0.0], shares, [last]] if lower else [[first], shares, [1.0]])
    keep = []
    if shown.worst:
        keep = [int(np.searchsorted(x, shown.worst[0] + tie)) for tie in (-_TIE, _TIE)]
    kept = style.thinned([x, heights(y)], _POINTS_A_CURVE, keep)
    return {
        "type": "scatter",
        "name": "Lower envelope p̂<sub>L</sub>" if lower else "Upper envelope p̂<sub>U</sub>",
        # A dot marks the value that holds at the step itself.
        "mode": "lines+markers" if len(at) <= _DOTTED_STEPS else "lines",
        "marker": {
            "size": [0, *[7] * len(at[:_DOTTED_STEPS]), 0],
            "opacity": 1,
            "line": {"width": 0},
        },
        "x": x[kept],
        "y": heights(y[kept]),
        "customdata": y[kept],
        "line": {
            # The lower envelope takes its new value at a step, and the upper one just after it.
            "shape": "hv" if lower else "vh",
            "color": style.LOWER_ENVELOPE if lower else style.UPPER_ENVELOPE,
            # Where they coincide, the wider one shows from beneath.
            "width": 2 if lower else 3.5,
        },
        "hovertemplate": _HOVER,
        "legendrank": 1 if lower else 2,
    }


def _curve(shown: Envelopes, shares: Floats, heights: _Heights) -> Spec:
    # A curve leaves the frame, since to run along the line labelled 0 would say that it is 0.
    y = heights(shares, overshoot=100 * heights.logit)
    keep = [int(np.searchsorted(shown.c, shown.worst[0]))] if shown.worst else []
    kept = style.thinned([shown.c, y], _POINTS_A_CURVE, keep)
    return {
        "type": "scatter",
        "mode": "lines",
        "x": shown.c[kept],
        "y": y[kept],
        "customdata": np.clip(shares[kept], 0, 1),
        "hovertemplate": _HOVER,
    }


def _law(shown: Envelopes, heights: _Heights) -> list[Spec]:
    if shown.cdf is None:
        return []
    line = {"color": style.SHOCK_LAW, "width": 2, "dash": "dash"}
    curve = _curve(shown, shown.cdf, heights)
    return [curve | {"name": "Shocks' law F<sub>ε</sub>", "line": line, "legendrank": 3}]


def _band(shown: Envelopes, heights: _Heights) -> list[Spec]:
    if shown.band_low is None or shown.band_high is None:
        return []
    edge = {"color": style.faded(style.GREY, 0.55), "width": 1}
    shared = {"name": "Tolerance band", "legendgroup": "band", "line": edge, "showlegend": False}
    # Without a law the two limits can cross, and nothing between them is tolerated there.
    floor = _curve(shown, np.minimum(shown.band_low, shown.band_high), heights)
    fill = {"fill": "tonexty", "fillcolor": style.faded(style.GREY, 0.2), "legendrank": 4}
    return [
        _curve(shown, shown.band_low, heights) | shared,
        floor | shared | {"line": {"width": 0}, "hovertemplate": None, "hoverinfo": "skip"},
        _curve(shown, shown.band_high, heights) | shared | fill | {"showlegend": True},
    ]


def _room(
    shown: Envelopes, room: Room | None, name: str, colour: str, heights: _Heights
) -> list[Spec]:
    if room is None:
        return []
    shared = {"name": name, "legendgroup": name, "line": {"width": 0}, "showlegend": False}
    fill = {"fill": "tonexty", "fillcolor": style.faded(colour, 0.3), "legendrank": 4}
    return [
        _curve(shown, np.minimum(*room), heights) | shared,
        _curve(shown, room.high, heights) | shared | fill | {"showlegend": True},
    ]


def _references(shown: Envelopes) -> list[float]:
    """At the highest score, the law and the band's limit, as far as the figure has them."""
    if shown.worst is None:
        return []
    c, _, side = shown.worst
    curves = (shown.cdf, shown.band_high if side == "lower" else shown.band_low)
    return [float(np.interp(c, shown.c, curve).clip(0, 1)) for curve in curves if curve is not None]


def _worst(shown: Envelopes, heights: _Heights) -> list[Spec]:
    if shown.worst is None or shown.score <= 0:
        return []
    c, share, _ = shown.worst
    rejects = shown.score > shown.critical_value
    colour = style.REJECTED if rejects else style.GREEN
    name = "Worst violation" if rejects else "Largest gap, tolerated"
    shares = np.array([share, *_references(shown)[:1]])
    return [
        {
            "type": "scatter",
            "name": name,
            "mode": "lines+markers",
            "x": [c] * len(shares),
            "y": heights(shares),
            "line": {"color": colour, "width": 2},
            "marker": {"symbol": "x" if rejects else "circle", "size": [12, 0], "opacity": 1},
            "hovertemplate": (
                f"{name} at c = {number(c)}<br>Score {number(shown.score)}, critical "
                f"value {number(shown.critical_value)}<extra></extra>"
            ),
            "legendrank": 5,
        }
    ]


def _constrained_range(shown: Envelopes, window: tuple[float, float]) -> list[Spec]:
    if shown.threshold_range is None:
        return []
    low, high = np.clip(shown.threshold_range, *window)
    return [
        {
            "type": "rect",
            "name": "Thresholds tested",
            "showlegend": True,
            "layer": "below",
            "x0": low,
            "x1": high,
            "yref": "y domain",
            "y0": 0,
            "y1": 1,
            "fillcolor": style.faded(style.SKY, 0.1),
            "line": {"color": style.faded(style.SKY, 0.7), "width": 1},
        }
    ]
