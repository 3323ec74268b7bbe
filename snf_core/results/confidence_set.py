"""The result of a run."""

from dataclasses import dataclass

import pandas as pd

from snf_core import __version__
from snf_core.analysis import Analysis
from snf_core.results import wording
from snf_core.results.grid import GridResult
from snf_core.results.intervals import Contradiction, Interval, NoEffectTest


@dataclass(frozen=True)
class RunFacts:
    """What was analysed, and what the defaults came to. The text fields are plain phrases.

    `steps` say what was done to the data. `lost_nodes` says that some left with their links.
    """

    nodes: int
    links: int
    dyads: int
    cells: int
    cells_kept: int
    dyads_kept: int
    floor: int
    equation: str
    cell_rule: str
    shocks: str
    thresholds: str
    scale: str
    network_key: str
    release: str = __version__
    law: str = ""
    steps: tuple[str, ...] = ()
    lost_nodes: bool = False


@dataclass(frozen=True, eq=False)
class ConfidenceSet:
    """The θ that the test accepts, at joint level 1 − α.

    `intervals` are certified outer bounds, one a coefficient, and there are none when the set is
    certified `empty`. `complete` is false when the run was stopped: the intervals are then valid
    but wider, and the later parts may be None. `df` lists the degrees of freedom not ruled out.
    `warnings` come from reading the data and building the design.
    """

    analysis: Analysis
    facts: RunFacts
    intervals: dict[str, Interval]
    empty: bool
    complete: bool
    no_effect: NoEffectTest | None
    contradiction: Contradiction | None
    grid: GridResult | None
    df: tuple[float, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def headline(self) -> str:
        """The result in one plain sentence."""
        return wording.headline(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a wide, unbounded, empty or unfinished set means, and last the `assumptions`."""
        return (*wording.advice(self), self.assumptions)

    @property
    def assumptions(self) -> str:
        """What the guarantee rests on, in one line."""
        return wording.assumptions(self)

    def summary(self) -> str:
        """The whole result as plain text."""
        return wording.summary(self)

    def tidy(self) -> pd.DataFrame:
        """A row a coefficient: certified bounds, the accepted values found, and the grid's."""
        projections = self.grid.projections if self.grid else {}
        rows = [
            (
                name,
                *interval.bounds,
                interval.sign or "undetermined",
                interval.lower.attained,
                interval.upper.attained,
                *projections.get(name, (None, None)),
            )
            for name, interval in self.intervals.items()
        ]
        numbers = ["lower_attained", "upper_attained", "grid_lower", "grid_upper"]
        table = pd.DataFrame(rows, columns=["coefficient", "lower", "upper", "sign", *numbers])
        return table.astype(dict.fromkeys(["lower", "upper", *numbers], float))
