"""Games in which each side of a pair has a shock of its own. They hold whole matrices."""

import numpy as np

from snf_core.simulation.equilibrium import TIE, stable_edges, unsettled
from snf_core.simulation.game import Game
from snf_core.support.arrays import Floats, Ints
from snf_core.support.progress import report

MAX_NODES = 5_000


def two_sided_edges(game: Game, z: Ints, effects: Floats, shocks: Floats, max_rounds: int) -> Ints:
    """`shocks[i, j]` is that of i's wish for a link with j."""
    theta, n = game.theta, len(shocks)
    surplus = theta["intercept"] + effects[:, None] + effects + (game.partner or 0) * z[0] - shocks
    for name, own in zip(game.attributes, z, strict=True):
        surplus += theta[name] * np.abs(own[:, None] - own)
    greatest = game.equilibrium == "greatest"
    if game.consent:
        lesser = (np.minimum(surplus[i, i + 1 :], surplus[i + 1 :, i]) for i in range(n - 1))
        return stable_edges(n, lesser, game.gamma, from_complete=greatest, max_rounds=max_rounds)
    np.fill_diagonal(surplus, -np.inf)
    links = (surplus > -np.inf) * np.float32(greatest)
    for done in range(max_rounds):
        report("Finding a stable network", 1 - 0.9**done)
        before = links.copy()
        # Some rows at a time, so that rivals do not keep changing their minds in step.
        for rows in np.array_split(np.arange(n), min(n, 64)):
            pull = game.gamma / (n - 2) * (links[rows] @ links).astype(float)
            pull += (game.reciprocity or 0) * links.T[rows].astype(float)
            links[rows] = surplus[rows] + pull >= -TIE
        if np.array_equal(before, links):
            return np.argwhere(links).astype(np.int32)
    raise unsettled(max_rounds)
