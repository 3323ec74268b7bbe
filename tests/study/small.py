"""A study that takes seconds."""

from snf_core.study import Study

COARSE = {"test": {"draws": 99}, "grid": {"gamma": {"from": -8, "to": 60, "step": 4}}}


def small_study(**changes):
    settings = {"sizes": [40, 70], "replications": 3, "procedures": {"coarse": COARSE}}
    return Study(**{**settings, **changes})


def saved(folder):
    return sorted((folder / "replications").glob("*.json"))
