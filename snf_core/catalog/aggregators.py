"""How violations become one statistic, and how its critical value is found."""

from dataclasses import dataclass

from snf_core.catalog.choice import Choice


@dataclass(frozen=True)
class Aggregator(Choice):
    """`largest` completes "The statistic is the largest …"."""

    largest: str


AGGREGATORS: dict[str, Aggregator] = {
    "berk_jones": Aggregator(
        "Berk–Jones",
        "Scores each violation by how unlikely it is. The best default, above all when links are "
        "rare.",
        "Berk–Jones score",
    ),
    "studentized": Aggregator(
        "Studentized",
        "Divides each violation by its standard deviation and skips the far tails. Needs a known "
        "law; pick it for a familiar z-like scale.",
        "studentized violation",
    ),
    "max": Aggregator(
        "Maximum",
        "The largest violation, unweighted. Works under any assumption, but the smallest cells set "
        "the critical value, so mind the floor.",
        "violation",
    ),
    "weighted": Aggregator(
        "Size-weighted pairs",
        "Weighs each pair of cells by their sizes. For an unknown law; pick it when cell sizes "
        "differ a lot.",
        "size-weighted violation",
    ),
}

CRITICAL_VALUES: dict[str, Choice] = {
    "simulated": Choice("Simulated", "Drawn from the exact null. The smallest valid value."),
    "dkw": Choice(
        "DKW bound",
        "A formula that needs no simulation. Larger; for the maximum with an unknown law.",
    ),
    "dkw_simple": Choice(
        "Simple DKW bound",
        "The same formula with every cell as small as the smallest. The most conservative.",
    ),
}

THRESHOLD_RULES: dict[str, Choice] = {
    "auto": Choice("Automatic", "Chosen from the cell sizes alone. Pick it unless you replicate."),
    "exact": Choice("Exact", "The supremum over every c. Slow to simulate when cells are huge."),
    "grid": Choice("Grid", "Evenly spaced values of c, as in the paper. Pick it to replicate."),
}
