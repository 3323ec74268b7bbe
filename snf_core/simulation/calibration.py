"""The intercept that gives a design a chosen density."""

import numpy as np

from snf_core.simulation.simulate import simulate


def calibrated_intercept(covariates: int, density: float = 0.2, networks: int = 100) -> float:
    """The multiple of 0.05 whose mean density is nearest, over the seeds from 0 at n = 400.

    Each seed keeps its shocks as the intercept moves, so the density is monotone and we bisect.
    """

    def excess(steps: int) -> float:
        drawn = (
            simulate(400, seed, covariates=covariates, intercept=steps / 20).network
            for seed in range(networks)
        )
        return float(np.mean([network.links / network.dyads for network in drawn])) - density

    low, high = -256, 256
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if excess(middle) < 0 else (low, middle)
    return min(low, high, key=lambda steps: abs(excess(steps))) / 20


if __name__ == "__main__":
    for count in (1, 2, 3):
        print(f"{count} covariate(s): intercept {calibrated_intercept(count):g}")
