"""Small analyses for the tests of the exports and the command."""

import math
from dataclasses import asdict, replace

from snf_core.analysis import Analysis
from snf_core.results import Contradiction, End, Interval
from snf_core.simulation import simulate

AWKWARD = "=[b]<i>&$_%{x}\\ \"\"\" ''' β,\nraise SystemExit(9)"
GRID = {
    "intercept": {"from": -3, "to": 4, "step": 0.5},
    "gamma": {"from": -4, "to": 60, "step": 2},
}


def write_case(folder, name=AWKWARD, n=150, **tables):
    """Save a simulated network with its covariate called `name`; return the analysis file."""
    path = simulate(n, 1).save(folder)
    (folder / "edges.csv").rename(folder / "it's {my} édges.csv")
    settings = {
        "data": {"edges": "it's {my} édges.csv", "nodes": "nodes.csv"},
        "covariates": {name: {"term": "absdiff", "of": "z"}},
        "strategic": {"gamma": {"term": "common_friends_share"}},
        "cells": {"covariates": [name], "floor": 1},
        "test": {"draws": 199, "seed": 7, "constrained": False},
        "grid": {**GRID, name: {"from": -2.5, "to": 0, "step": 0.25}},
    }
    path.write_text(Analysis(**settings | tables).to_toml(), encoding="utf-8")
    return path


def with_gamma(result, low, high):
    ends = (End(bound, None, None, (), True) for bound in (low, high))
    return replace(result, intervals=result.intervals | {"gamma": Interval(*ends, None)})


def emptied(result):
    closest = dict.fromkeys(result.intervals, 0.0)
    contradiction = Contradiction((AWKWARD, "b"), closest, math.inf, 8.0, 0.005)
    return replace(result, intervals={}, empty=True, contradiction=contradiction, grid=None)


def numbers(result):
    """Everything in a result but the paths of its files, in a form that `==` compares."""
    values = asdict(replace(result, analysis=None, grid=None))
    values["settings"] = result.analysis.updated(data={"edges": None, "nodes": None}).key
    if grid := result.grid:
        axes = [(name, axis.tolist()) for name, axis in grid.axes.items()]
        values["grid"] = (axes, grid.positions.tolist(), grid.automatic, grid.complete)
    return values
