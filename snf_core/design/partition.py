"""The partition of dyads into classes that share a cell, every covariate and a network size."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from snf_core.analysis import Analysis
from snf_core.analysis.data import NOT_TESTED, UNTESTED
from snf_core.design.attributes import lost_values
from snf_core.design.cells import Dyads, assign_cells
from snf_core.design.covariates import PairCovariates
from snf_core.design.gaps import remedies_for_gaps
from snf_core.design.networks import networks_as_a_column
from snf_core.design.pair_columns import PairColumns
from snf_core.design.precision import check_precision, without_rounding_noise
from snf_core.network import Network
from snf_core.network.type_pairs import TypePairs, type_pairs
from snf_core.support.arrays import Bools, Floats, Ints, distinct_rows
from snf_core.support.errors import SNFError
from snf_core.support.progress import report
from snf_core.support.text import number as number_text

STAGE = "Building cells"


@dataclass(frozen=True, eq=False)
class Partition:
    """Classes are sorted by cell. `pair_class` is −1 for pairs of types that are not tested.

    For each class: its `cell`, `covariates` (classes, Z), `dyads`, and `others`, which is n − 2.
    `supplied` holds each supplied strategic column, for each pair of types. `steps` say what was
    done about missing values. `cell_type` is each node's type as the cells see it, and `type_pair`
    each cell's pair of those. When the two sides of a pair differ, `backward` has the covariates of
    the other side. `factors` has each class's value of whatever multiplies a strategic term.
    With an intercept for each network, a cell lies in one, its `cell_home`.
    """

    nodes_kept: Bools
    pairs: TypePairs
    pair_class: Ints
    cell_type: Ints
    type_pair: Ints
    cell: Ints
    covariates: Floats
    backward: Floats | None
    factors: dict[str, Floats]
    dyads: Ints
    others: Ints
    supplied: tuple[Floats | None, ...]
    names: pd.DataFrame
    rule: str
    steps: tuple[str, ...]
    warnings: tuple[str, ...]
    cell_home: Ints | None = None

    def class_of(self, first: Ints, second: Ints) -> Ints:
        """The class of each pair of nodes, or −1."""
        return self.pair_class[self.pairs.of_nodes(first, second)]


def build_partition(network: Network, analysis: Analysis) -> Partition:
    report(STAGE, 0)
    source = PairCovariates(network, analysis)
    used, network, of_pairs = source.used, source.network, source.pair_columns
    pair_columns = supplied_names(analysis)
    traits = [used.skipped, *(column.values for column in used.columns.values())]
    membership = network.network_of_node
    pairs = type_pairs(
        membership, [np.arange(network.nodes)] if pair_columns else traits, network.directed
    )
    first, second = pairs.example[pairs.first], pairs.example[pairs.second]
    tested = (pairs.dyads > 0) & ~used.skipped[first] & ~used.skipped[second]
    supplied = {name: source.supplied(name, first, second) for name in pair_columns}
    warnings, steps = [*used.warnings, *of_pairs.warnings], list(used.steps)
    for name, values in supplied.items():
        absent = tested & np.isnan(values)
        if not absent.any():
            continue
        problem = _missing_pairs(name, int(absent.sum()), of_pairs, analysis)
        if not np.isnan(median := source.medians.get(name, np.nan)):
            given = f"are given the median, {number_text(median)}"
            warnings.append(f"{problem}; they {given}.")
            steps.append(f'{absent.sum():,} dyads with no "{name}" {given}')
        else:
            warnings.append(
                f"{problem}; they are {UNTESTED}, and their links still count toward common "
                "friends."
            )
            steps.append(f'{absent.sum():,} dyads with no value of "{name}" are {NOT_TESTED}')
            tested &= ~absent
    if not tested.any():
        raise SNFError("No pair of nodes has every value that is used. Use other covariates.")

    report(STAGE, 0.3)
    dyads = Dyads(first[tested], second[tested], pairs.dyads[tested], {}, network.directed)
    backward = {}
    for name, covariate in (analysis.covariates | analysis.factors).items():
        if (combine := covariate.definition.combine) is None:
            values = inputs = source.values(covariate, dyads.first, dyads.second)
            sources = {str(covariate.inputs[0]): values}
        else:
            columns = [used.columns[column] for column in covariate.inputs]
            sources = {column.name: column.values[~used.skipped] for column in columns}
            one, other = source.at_the_ends(covariate, dyads.first, dyads.second)
            values = combine(one, other)
            # How large the values would be if nothing in them cancelled.
            inputs = np.maximum(np.abs(values), np.abs(combine(one, -other)))
            if analysis.sides_differ and covariate.definition.has_direction:
                backward[name] = combine(other, one) - covariate.center
        values = without_rounding_noise(values - covariate.center, np.abs(inputs))
        warnings += filter(None, [check_precision(name, values, sources)])
        dyads.covariates[name] = values
    homes = networks_as_a_column(network) if analysis.model.network_effects else None
    cell, names, rule, cell_type, type_pair = assign_cells(analysis, used.columns, dyads, homes)
    cell_home = np.zeros(len(names), np.int64)
    cell_home[cell] = membership[dyads.first]

    report(STAGE, 0.7)
    others = network.sizes[membership[dyads.first]] - 2
    number, example = distinct_rows([cell, *dyads.covariates.values(), others, *backward.values()])
    pair_class = np.full(len(tested), -1, np.int32)
    pair_class[tested] = number
    covariates = {name: dyads.covariates[name] for name in analysis.covariates}
    return Partition(
        nodes_kept=used.kept,
        pairs=pairs,
        pair_class=pair_class,
        cell_type=pairs.node_type if cell_type is None else cell_type,
        type_pair=type_pair,
        cell=cell[example],
        covariates=_rows_of(covariates, example),
        backward=_rows_of(covariates | backward, example) if backward else None,
        factors={name: dyads.covariates[name][example] for name in analysis.factors},
        dyads=np.bincount(number, dyads.count).astype(np.int64),
        others=others[example],
        supplied=tuple(
            supplied.get(term.of) if term.of else None for term in analysis.strategic.values()
        ),
        names=names,
        rule=rule,
        steps=tuple(steps),
        warnings=tuple(warnings),
        cell_home=None if homes is None else cell_home,
    )


def _rows_of(columns: dict[str, Floats], rows: Ints) -> Floats:
    return np.column_stack([values[rows] for values in columns.values()])


def supplied_names(analysis: Analysis) -> list[str]:
    strategic = (term.of for term in analysis.strategic.values() if term.of is not None)
    return [*analysis.exogenous_pair_columns, *strategic]


def _missing_pairs(name: str, count: int, columns: PairColumns, analysis: Analysis) -> str:
    """What is missing, unless that stops the run."""
    problem = (
        f'The pair column "{name}" is missing for {count:,} of {columns.network.dyads:,} pairs'
    )
    lost = lost_values(columns.lost, (source for source, _ in columns.sources_of(name)))
    if any(term.of == name for term in analysis.strategic.values()):
        raise SNFError(
            f"{lost}{problem}. Where a strategic column is missing may depend on the links, so "
            "those pairs cannot be left out. Supply it for every pair."
        )
    if analysis.data.missing not in ("drop", "skip", "fill"):
        raise SNFError(
            f"{lost}{problem}. Supply the values. You can go on without them only if being "
            "missing has nothing to do with being linked.",
            option="data.missing",
            remedies=remedies_for_gaps(columns.network, analysis),
        )
    return problem
