"""How the bundled examples are made: `python -m snf_core.simulation.recipes`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from snf_core.analysis import INTERCEPT, Analysis
from snf_core.examples import EXAMPLES, sample_data_folder
from snf_core.simulation.equilibrium import stable_edges
from snf_core.simulation.files import save_network
from snf_core.simulation.shocks import named_sampler
from snf_core.simulation.simulate import MAX_ROUNDS, numbered_network

STRATEGIC = "common_friends"


class Population(NamedTuple):
    """Node attributes, the true model's covariates as n × n matrices, and the analysis's tables."""

    attributes: dict[str, Any]
    covariates: dict[str, NDArray[Any]]
    tables: dict[str, Any]


def _pupils(random: np.random.Generator) -> Population:
    grade, gender = random.integers(1, 13, 400), random.choice(["girl", "boy"], 400)
    return Population(
        {"grade": grade, "gender": gender},
        {"grade_gap": abs(grade[:, None] - grade), "other_gender": gender[:, None] != gender},
        {
            "covariates": {
                "grade_gap": {"term": "absdiff", "of": "grade"},
                "other_gender": {"term": "different", "of": "gender"},
            },
            "cells": {"types": ["grade", "gender"]},
        },
    )


def _households(random: np.random.Generator) -> Population:
    km = random.uniform(0, 20, 300).round(2)
    return Population(
        {"km_along_road": km},
        {"distance_km": abs(km[:, None] - km)},
        {"covariates": {"distance_km": {"term": "absdiff", "of": "km_along_road"}}},
    )


def _staff(random: np.random.Generator) -> Population:
    team = random.choice(["Design", "Finance", "Legal", "Research", "Sales", "Support"], 300)
    sales = (team == "Sales") * 1.0
    return Population(
        {"team": team},
        {"other_team": team[:, None] != team, "in_sales": sales[:, None] + sales},
        {
            "covariates": {"other_team": {"term": "different", "of": "team"}},
            "cells": {"types": ["team"]},
        },
    )


POPULATIONS: dict[str, Callable[[np.random.Generator], Population]] = {
    "positive": _pupils,
    "no_effect": _pupils,
    "continuous": _households,
    "misspecified": _staff,
}


def write_examples(folder: Path) -> None:
    """Each is the least stable network under logistic shocks, from the seed 0."""
    for key, example in EXAMPLES.items():
        random = np.random.default_rng(0)
        population, truth = POPULATIONS[key](random), example.truth
        index = truth[INTERCEPT] + sum(truth[name] * z for name, z in population.covariates.items())
        n = len(np.asarray(index))
        surplus = np.asarray(index)[np.triu_indices(n, 1)]
        surplus -= named_sampler("logistic", None)(random, len(surplus))
        per_share = truth[STRATEGIC] * (n - 2)
        edges = stable_edges(n, [surplus], per_share, from_complete=False, max_rounds=MAX_ROUNDS)
        analysis = Analysis(**population.tables, strategic={STRATEGIC: {"term": "common_friends"}})
        save_network(folder / key, numbered_network(edges, population.attributes), analysis, truth)


if __name__ == "__main__":
    write_examples(sample_data_folder())
