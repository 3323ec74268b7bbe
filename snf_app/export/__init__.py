"""The Export page: `projects` moves work in and out, and `panels` shows the controls."""
