"""How the bundled examples are made: `python -m snf_core.simulation.recipes`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from snf_core.analysis import INTERCEPT, Analysis
from snf_core.examples import EXAMPLES, sample_data_folder
from snf_core.simulation.equilibrium import stable_edges
from snf_core.simulation.files import ANALYSIS, EDGES, NODES, save_network
from snf_core.simulation.shocks import named_sampler
from snf_core.simulation.simulate import MAX_ROUNDS, numbered_network

STRATEGIC = "common_friends"
KARATE_CREDIT = """\
# Wayne W. Zachary (1977), An Information Flow Model for Conflict and Fission in Small Groups,
# Journal of Anthropological Research 33, 452-473, as networkx distributes it.
# The faction is the club that a member joined after the split, so it may depend on the links."""


class Population(NamedTuple):
    """Node attributes, the true model's covariates as n × n matrices, and the analysis's tables."""

    attributes: dict[str, Any]
    covariates: dict[str, NDArray[Any]]
    tables: dict[str, Any]
    node_effects: NDArray[Any] | None = None


def _classmates(random: np.random.Generator) -> Population:
    room = np.repeat([f"{grade}{letter}" for grade in (7, 8, 9) for letter in "ABCD"], 25)
    gender = random.choice(["girl", "boy"], len(room))
    columns = {"class": room, "gender": gender}
    return Population(
        columns,
        {f"same_{name}": values[:, None] == values for name, values in columns.items()},
        {
            "covariates": {f"same_{name}": {"term": "same", "of": name} for name in columns},
            "test": {"method": "combined"},
        },
    )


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


def _members(random: np.random.Generator) -> Population:
    club = np.repeat(["Chess", "Choir", "Drama", "Rowing"], 50)
    return Population(
        {"club": club},
        {"same_club": club[:, None] == club},
        {"covariates": {"same_club": {"term": "same", "of": "club"}}},
        np.repeat([-0.6, -0.2, 0.2, 0.6], 50) + random.normal(0, 0.5, len(club)),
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
    "friendship": _classmates,
    "positive": _pupils,
    "no_effect": _pupils,
    "popularity": _members,
    "continuous": _households,
    "misspecified": _staff,
}


def write_examples(folder: Path) -> None:
    """Each simulated one is the least stable network under logistic shocks, from the seed 0."""
    _write_karate_club(folder / "karate")
    for key, draw in POPULATIONS.items():
        random = np.random.default_rng(0)
        population, truth = draw(random), EXAMPLES[key].truth
        index = truth[INTERCEPT] + sum(truth[name] * z for name, z in population.covariates.items())
        if (effects := population.node_effects) is not None:
            index = index + effects[:, None] + effects
        n = len(np.asarray(index))
        surplus = np.asarray(index)[np.triu_indices(n, 1)]
        surplus -= named_sampler("logistic", None)(random, len(surplus))
        per_share = truth[STRATEGIC] * (n - 2)
        edges = stable_edges(n, [surplus], per_share, from_complete=False, max_rounds=MAX_ROUNDS)
        analysis = Analysis(**population.tables, strategic={STRATEGIC: {"term": "common_friends"}})
        save_network(folder / key, numbered_network(edges, population.attributes), analysis, truth)


def _write_karate_club(folder: Path) -> None:
    club = nx.karate_club_graph()
    analysis = Analysis(
        data={"edges": EDGES, "nodes": NODES},
        covariates={"same_faction": {"term": "same", "of": "faction"}},
        strategic={STRATEGIC: {"term": "common_friends"}},
        test={"method": "combined"},
    )
    files = {
        EDGES: ["source,target", *(f"{i + 1},{j + 1}" for i, j in club.edges)],
        NODES: ["id,faction", *(f"{i + 1},{faction}" for i, faction in club.nodes(data="club"))],
        ANALYSIS: [KARATE_CREDIT, analysis.to_toml().strip()],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, lines in files.items():
        (folder / name).write_bytes("\n".join([*lines, ""]).encode())


if __name__ == "__main__":
    write_examples(sample_data_folder())
