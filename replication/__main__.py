"""Run or resume the studies and write their CSV files. Then make the page from the CSV files."""

import argparse
from pathlib import Path

from replication import tables
from replication.page import PAGE, page
from replication.studies import STUDIES
from snf_app.commands import console
from snf_core.study import run_study
from snf_core.support.errors import SNFError


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m replication", description=__doc__)
    parser.add_argument(
        "folder",
        type=Path,
        nargs="?",
        help="where finished replications are kept; without it, only the page is made",
    )
    parser.add_argument("--only", nargs="+", choices=STUDIES, help="the studies to run")
    parser.add_argument("--workers", type=int, default=1, help="processes to run at once")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler to run on")
    options = parser.parse_args(arguments)
    if options.only and options.folder is None:
        parser.error("to run studies, give a folder before --only")
    try:
        for name in (options.only or STUDIES) if options.folder else ():
            _run(name, options.folder, options.workers, options.scheduler)
    except SNFError as error:
        parser.exit(console.MISTAKE, f"Error: {error}\n")
    except KeyboardInterrupt:
        parser.exit(console.INTERRUPTED, "Stopped. Run the same command to resume.\n")
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
    console.tell(f"Wrote {PAGE}")


def _run(name: str, folder: Path, workers: int, scheduler: str | None) -> None:
    console.tell(f"Study: {name}")
    study = STUDIES[name]
    # Studies of one game share a folder, which refuses any other game.
    folder /= f"covariates-{study.game.covariates}"
    with console.showing_progress():
        tables.write(name, run_study(study, folder, workers=workers, scheduler=scheduler))


if __name__ == "__main__":
    main()
