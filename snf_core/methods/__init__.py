"""The ways to a confidence set. They live side by side, and never import one another."""
