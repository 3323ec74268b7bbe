"""The subcommands of `snf`. Each imports the core only when it runs, so that `--help` is quick."""
