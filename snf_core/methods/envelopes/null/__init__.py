"""The nulls: how high chance alone can push the statistic at the true θ."""
