"""The CSV files in docs/replication: one for each study, and one for all their networks."""

from pathlib import Path

import pandas as pd

from snf_core.study import StudyResult

FOLDER = Path(__file__).parents[1] / "docs" / "replication"
KEYS = ["covariates", "procedure", "method", "coefficient", "n", "replications"]
# The decimals that are kept. Two give back the count behind a share of up to 100 networks.
MEASURES = {
    "coverage": 2,
    "sign_rate": 2,
    "sign_rate_se": 2,
    "median_width": 3,
    "median_width_se": 2,
    "vacuous": 2,
    "edge_lower": 2,
    "edge_upper": 2,
    "unsettled": 2,
}
NETWORK_DECIMALS = 4


def read(name: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / f"{name}.csv")


def write(name: str, result: StudyResult) -> None:
    """Replace this study's file and its rows of networks.csv, and nothing else."""
    covariates = result.study.game.covariates
    rows = result.table.assign(covariates=covariates)
    # pandas rounds 0.225 down, where Python and its printed figures round it up.
    rounded = {key: rows[key].apply(round, ndigits=digits) for key, digits in MEASURES.items()}
    _save(name, rows[KEYS].assign(**rounded))

    earlier = read("networks")
    new = result.networks.round(NETWORK_DECIMALS).assign(study=name, covariates=covariates)
    networks = pd.concat([earlier[earlier["study"] != name], new])
    _save("networks", networks.sort_values(["covariates", "n", "study"]))


def _save(name: str, rows: pd.DataFrame) -> None:
    rows.to_csv(FOLDER / f"{name}.csv", index=False, float_format="%.10g", lineterminator="\n")
