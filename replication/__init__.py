"""Makes docs/replication.md and the CSV files behind it: `python -m replication --help`."""
