"""The method of Gao and Li (2026). docs/method.md maps each of its results to a function."""
