"""The Study page: a small Monte Carlo study in the background."""
