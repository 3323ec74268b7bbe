"""Makes docs/replication.md: `python -m replication FOLDER`."""
