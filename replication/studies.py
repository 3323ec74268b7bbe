"""The studies behind the page, in the order in which they run. Each name is a CSV file's."""

from snf_core.study import Study
from snf_core.study.plan import PRESETS

SMALL = (100, 200, 400, 800, 1600)
LARGE = (3200, 6400, 10000)
UNKNOWN_LAW = ("symmetric", "unrestricted")
WEIGHTED = ("symmetric_weighted", "unrestricted_weighted")
METHODS = ("parametric", "likelihood", "combined")
FLOOR = 10
FLOORED = {
    f"{name}_floor": {"test": PRESETS[name].test, "cells": {"types": ["z"], "floor": FLOOR}}
    for name in UNKNOWN_LAW
}


def _several(covariates: int, procedures: tuple[str, ...]) -> Study:
    game = {"covariates": covariates}
    return Study(sizes=(400, 1600), replications=20, game=game, procedures=procedures)


# These repeat the paper's designs, and the page checks them against its figures.
REPLICATED = {
    "small": Study(sizes=SMALL, replications=100, certified=100),
    "large": Study(sizes=LARGE, replications=10, certified=10),
    "unknown_law": Study(
        sizes=SMALL, replications=40, certified=40, procedures=(*UNKNOWN_LAW, *WEIGHTED)
    ),
    "floor": Study(sizes=(100, 200), replications=40, procedures=FLOORED),
    "two_covariates": _several(2, ("parametric", *WEIGHTED)),
    "three_covariates": _several(3, ("parametric", *WEIGHTED)),
}


def _methods(sizes: tuple[int, ...], networks: int, covariates: int = 1) -> Study:
    game = {"covariates": covariates}
    return Study(
        sizes=sizes, replications=networks, certified=networks, game=game, procedures=METHODS
    )


# These set our likelihood bound beside the paper's method, on the first of the same networks.
COMPARED = {
    "methods": _methods((100, 200, 400), 40),
    "methods_two_covariates": _methods((400,), 20, 2),
    "methods_three_covariates": _methods((400,), 20, 3),
    "methods_large": _methods((800, 1600, 3200), 10),
}
STUDIES = {**REPLICATED, **COMPARED}
