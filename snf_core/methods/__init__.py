"""The ways to a confidence set, a package each. They share the modules here, and nothing else."""
