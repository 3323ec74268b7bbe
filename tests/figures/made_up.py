"""Results written out by hand, so that a test knows every value that a figure should show."""

import numpy as np
import pandas as pd
from scipy.special import expit

from snf_core.analysis import Analysis
from snf_core.results import ConfidenceSet, End, Envelopes, Interval, RunFacts

MARKUP = '<a href="x">b</a> $x$ %{y}'


def interval(low, high, attained=(None, None), sign=None, normalized=False):
    lower, upper = (End(b, a, None, (), True) for b, a in zip((low, high), attained, strict=True))
    return Interval(lower, upper, sign, normalized)


def result(intervals, *, covariate="z", scale="log-odds", grid=None, **tables):
    analysis = Analysis(covariates={covariate: {"term": "same", "of": "a"}}, **tables)
    facts = RunFacts(9, 9, 36, 3, 3, 36, 1, "", "", "", "", scale, "")
    return ConfidenceSet(analysis, facts, intervals, not intervals, True, None, None, grid)


def envelopes(**changes):
    c = np.linspace(-6, 6, 121)
    values = {
        "cell": "a × b",
        "dyads": 100,
        "link_rate": 0.5,
        "lower_at": np.array([-1.0, 1.0]),
        "lower": np.array([0.4, 0.5]),
        "upper_at": np.array([0.0, 2.0]),
        "upper": np.array([0.5, 0.9]),
        "c": c,
        "cdf": expit(c),
        "band_low": expit(c - 0.3),
        "band_high": expit(c + 0.3),
        "threshold_range": (-1.0, np.inf),
        "worst": (-1.0, 0.4, "lower"),
        "score": 4.0,
        "critical_value": 3.0,
    }
    return Envelopes(**values | changes)


def scores(values, critical_value, places=None):
    places = places or [(f"t{k}", "t") for k in range(len(values))]
    table = pd.DataFrame(places, columns=["row", "column"])
    return table.assign(
        cell=[f"cell {k}" for k in range(len(values))],
        dyads=10,
        links=3,
        score=np.array(values, float),
        side="lower",
        threshold=-2.5,
        partner=None,
        binds=np.array(values) > critical_value,
    )


def named(drawn, name):
    return [trace for trace in drawn.data if (trace.name or "").startswith(name)]


def shows_markup_as_text(drawn):
    """Whether the name is there, and nothing of it is left for Plotly to act on."""
    text = str(drawn.to_dict())
    return "&lt;a href" in text and not any(live in text for live in ("<a href", "$x$", " %{y}"))


def points_sent(figure):
    """How many points a figure holds."""
    traces = (trace.to_plotly_json() for trace in figure.data)
    return sum(max(np.size(trace.get(key, ())) for key in "xyz") for trace in traces)
