"""The simulated null distribution, against the critical value and an observed statistic."""

import math

import numpy as np
from plotly.graph_objects import Figure

from snf_core.figures import style
from snf_core.figures.style import Spec
from snf_core.support.arrays import Floats
from snf_core.support.text import number

_BINS = 36


def null_distribution(
    draws: Floats, critical_value: float, statistic: float | None = None
) -> Figure:
    """A histogram of the draws. A statistic too far out to share their axis gets an arrow.

    `draws` is empty when the critical value comes from a formula.

    Parameters
    ----------
    draws : numpy.ndarray
        From `Model.null_draws`.
    critical_value : float
        From `Model.critical_value`.
    statistic : float, optional
        An observed value to mark.

    Returns
    -------
    plotly.graph_objects.Figure

    Examples
    --------
    >>> import snf_core as snf
    >>> drawn = snf.simulate(200, seed=1)
    >>> model = snf.Model(drawn.analysis, drawn.network)
    >>> figure = snf.figures.null_distribution(model.null_draws(), model.critical_value())
    """
    draws = np.asarray(draws, float)
    shown = [*draws[np.isfinite(draws)], *filter(math.isfinite, [critical_value])]
    low, high = min(shown, default=0.0), max(shown, default=1.0)
    width = (high - low) / _BINS or (high or 1.0) / _BINS
    left, right = (0.0 if low == high else low) - width, high + 3 * width
    notes, shapes = [], []
    if math.isfinite(critical_value):
        shapes.append(style.rule("x", critical_value))
        notes.append((f"Critical value {number(critical_value)}", critical_value, 1.0))
    if statistic is not None:
        text = f"<b>Observed {number(statistic)}</b>"
        if statistic > 2 * right:
            right += 6 * width
            notes.append((text + " →", right, 0.8))
        else:
            left, right = min(left, statistic - width), max(right, statistic + width)
            colour = style.REJECTED if statistic > critical_value else style.ACCEPTED
            shapes.append(style.rule("x", statistic, colour, "solid"))
            notes.append((text, statistic, 0.88))
    if not len(draws):
        notes.append(("No draws: the critical value is a formula", left, 0.4))
    bars = _bars(draws, critical_value, width, high)
    tallest = max((bar["y"].max() for bar in bars), default=1)
    return style.figure(
        bars,
        xaxis=style.axis("Test statistic", range=[left, right], showgrid=False),
        yaxis=style.axis("Simulated draws", range=[0, 1.3 * tallest], visible=bool(bars)),
        shapes=shapes,
        annotations=[_note(*note, middle=(left + right) / 2) for note in notes],
        barmode="overlay",
        showlegend=True,
    )


def _bars(draws: Floats, critical_value: float, width: float, largest: float) -> list[Spec]:
    # Bins are closed on the right and meet at the critical value, as the decision does.
    origin = critical_value if math.isfinite(critical_value) else largest
    bin_of = np.ceil((np.minimum(draws, largest + width) - origin) / width)
    bins, counts = np.unique(bin_of, return_counts=True)
    parts = (
        ("Up to the critical value", bins <= 0, style.faded(style.GREY, 0.6)),
        ("Beyond it", bins > 0, style.REJECTED),
    )
    return [
        {
            "type": "bar",
            "name": name,
            "x": origin + (bins[chosen] - 0.5) * width,
            "y": counts[chosen],
            "width": 0.94 * width,
            "marker": {"color": colour, "line": {"width": 0}},
            "hovertemplate": "%{y} draws near %{x:.3~g}<extra></extra>",
        }
        for name, chosen, colour in parts
        if chosen.any()
    ]


def _note(text: str, x: float, y: float, middle: float) -> Spec:
    return {
        "text": text,
        "x": x,
        "y": y,
        "yref": "y domain",
        "xanchor": "left" if x < middle else "right",
        "xshift": 4 if x < middle else -4,
        "yanchor": "top",
        "showarrow": False,
        "font": {"size": 13},
    }
