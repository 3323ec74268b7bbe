"""Run or resume every study, and write the page."""

import argparse
from pathlib import Path

from replication.page import page
from replication.studies import STUDIES
from snf_app.commands import console
from snf_core.study import run_study
from snf_core.support.errors import SNFError

PAGE = Path(__file__).parents[1] / "docs" / "replication.md"


def main() -> None:
    parser = argparse.ArgumentParser("python -m replication", description=__doc__)
    parser.add_argument("folder", type=Path, help="where finished replications are kept")
    parser.add_argument("--workers", type=int, default=1, help="processes to run at once")
    parser.add_argument("--scheduler", help="the address of a Dask scheduler to run on")
    options = parser.parse_args()
    results = {}
    try:
        for name, study in STUDIES.items():
            console.tell(f"Study: {name}")
            folder = options.folder / f"covariates-{study.game.covariates}"
            with console.showing_progress():
                results[name] = run_study(
                    study, folder, workers=options.workers, scheduler=options.scheduler
                )
    except SNFError as error:
        parser.exit(console.MISTAKE, f"Error: {error}\n")
    except KeyboardInterrupt:
        parser.exit(console.INTERRUPTED, "Stopped. Run the same command to resume.\n")
    PAGE.write_text(page(results), encoding="utf-8", newline="\n")
    console.tell(f"Wrote {PAGE}")


if __name__ == "__main__":
    main()
