"""Deciding which row of the node table describes which end of a link."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow as pa

from snf_core.reading.formats.graph import tells_apart
from snf_core.reading.guessing.ids import counting, match, respelled, unpadded, without_prefix
from snf_core.reading.guessing.pairs import ROW_NAMES, Pairs, pooled
from snf_core.reading.load_log import choices, counted, examples, quoted, remedy
from snf_core.reading.table import Table, among, as_integers, matches, to_labels
from snf_core.reading.vocabulary import GROUP_NAMES, NO_NODE, group_stem, is_id_name
from snf_core.support.arrays import Ints

POSITION = "row number"
TAKE_IDS, TELL_NETWORKS = "Take the ids from {}", "Tell the networks by {}"


@dataclass(frozen=True)
class Join:
    """The ids of `pairs` are to be looked up in the column `key` of `table`.

    `partial` says that the ids number the rows of a matrix, of which the table may have only some.
    """

    pairs: Pairs
    table: Table
    key: str
    partial: bool = False


def join(pairs: Pairs, table: Table) -> Join:
    file, given = table.file, table.file.data.node_id
    file.log.choices["node_id"] = table.names
    key = None if given is None or given is False else table.pick(given, "node_id")
    if not pairs.numbered:
        pairs, table = _in_one_spelling(pairs, table)
    if pairs.numbered:
        joined = _join_matrix(pairs, table, key)
    elif given is False:
        joined = _join_by_position(pairs, table)
    else:
        pairs = _best_named(pairs, table, [key] if key else table.names)
        joined = Join(pairs, table, key) if key else _guess_join(pairs, table)
    file.log.columns["node_id"] = joined.key
    return joined


def _in_one_spelling(pairs: Pairs, table: Table) -> tuple[Pairs, Table]:
    """One file may know a node by a value label or as id7, and the other by its number."""

    def fit(option: Pairs, nodes: Table, names: list[str]) -> int:
        found = (int((_rows_found(option.ids, nodes, name) >= 0).sum()) for name in names)
        return max(found, default=0)

    for name in filter(table.shows_labels, table.names):
        could_be_ids = is_id_name(name) or tells_apart(table, name)
        if could_be_ids and fit(pairs, table.coded(name), [name]) > fit(pairs, table, [name]):
            table = table.coded(name)
    numbers = pairs.ids if pairs.ends or pairs.nodes else without_prefix(pairs.ids)
    if pairs.ends and pairs.nodes is None and all(map(pairs.table.shows_labels, pairs.ends)):
        coded = pairs.table.coded(*pairs.ends)
        ids, (source, target) = pooled([coded.labels(name) for name in pairs.ends])
        other = replace(pairs, ids=ids, source=source, target=target, table=coded)
    elif numbers is not pairs.ids:
        other = replace(pairs, ids=numbers)
    else:
        return pairs, table
    if (pairs.stack and pairs.ends) or fit(pairs, table, table.names):
        return pairs, table
    pairs.file.note(f"ids such as {quoted(pairs.ids[0])} were matched by their numbers.")
    return other, table


def _rows_found(ids: pa.Array, table: Table, name: str) -> Ints:
    """For each id, a row that has it in this column, or −1."""
    labels = table.labels(name)
    row = np.full(len(labels.texts) + 1, -1)
    row[labels.codes] = np.arange(table.rows)
    return row[match(ids, labels.texts)]


def _best_named(pairs: Pairs, table: Table, names: list[str]) -> Pairs:
    """A graph file can know a node by number and by label; use what the node table uses."""

    def fit(option: Pairs) -> int:
        return max(int((_rows_found(option.ids, table, name) >= 0).sum()) for name in names)

    own = pairs.nodes
    if own is None or pairs.stack or fit(pairs) == len(pairs.ids):
        return pairs
    others = [name for name in own.names if is_id_name(name) and tells_apart(own, name)]
    best = max([pairs, *map(pairs.renamed, others)], key=fit)
    if best is not pairs:
        pairs.file.note(f"nodes were matched to the node table by {quoted(best.known_by)}.")
    return best


def _guess_join(pairs: Pairs, table: Table) -> Join:
    file = table.file
    ids = pairs.ids.filter(~among(pairs.ids, NO_NODE))
    rows = _matches_by_column(ids, table)
    hits = {name: int((found >= 0).sum()) for name, found in rows.items()}
    named = [name for name in table.names if table.named and is_id_name(name)]
    most = max(hits.values(), default=0)
    best = _preferred([name for name in hits if hits[name] == most], named, table)
    unlike_ids = not best or 2 * most < len(ids) or _repeats(table, best[0]) > table.rows / 2
    if not named and unlike_ids and _first_numbers(pairs, table):
        return _join_by_position(pairs, table)
    if not most:
        return Join(pairs, table, (named or table.names)[0])
    rivals = [name for name in named if most > hits.get(name, 0) >= len(ids) / 2]
    rivals = [name for name in rivals if _differ(rows[name], rows[best[0]])]
    tied = [name for name in best if _differ(rows[name], rows[best[0]])]
    if tied or (rivals and best[0] not in named):
        raise file.error(
            f"the ids in {pairs.file.name} fit several columns "
            f"({examples([best[0], *tied, *rivals])}), "
            "which pair links with different rows.",
            "node_id",
            *choices(TAKE_IDS, "node_id", dict.fromkeys([best[0], *tied, *rivals])),
        )
    said = f"the ids are in {quoted(best[0])}, the column that the links match."
    if rivals:
        others = choices(TAKE_IDS, "node_id", rivals)
        file.warn(f"{said} Most also fit {examples(rivals)}.", "node_id", *others)
    else:
        file.note(said)
    return Join(pairs, table, best[0])


def _matches_by_column(ids: pa.Array, table: Table) -> dict[str, Ints]:
    """Measurements, and columns with too few values to match half the ids, are tried last."""
    whole_ids = as_integers(ids) is not None
    names = [name for name in table.names if not (whole_ids and _has_fractions(table, name))]
    roomy = [name for name in names if 2 * len(table.labels(name).texts) >= len(ids)]
    return {name: _rows_found(ids, table, name) for name in roomy or table.names}


def _has_fractions(table: Table, name: str) -> bool:
    first = to_labels(table.columns[name].slice(0, 1000))
    return bool(matches(first.texts, r"-?\d+[.,]\d*[1-9]\d*").mean() > 0.5)


def _differ(one: Ints, other: Ints) -> bool:
    return not np.array_equal(one, other)


def _preferred(names: list[str], named: list[str], table: Table) -> list[str]:
    """Of columns that match equally well, those that could be ids, the likeliest first."""
    if len(names) < 2:
        return names
    meant = [name for name in names if name not in ROW_NAMES]
    likely = [name for name in meant if name in named or _repeats(table, name) <= table.rows / 10]
    return sorted(likely or names, key=lambda name: (name not in named, _repeats(table, name)))


def _repeats(table: Table, name: str) -> int:
    """Rows that repeat a value within their own network."""
    codes = table.labels(name).codes.astype(np.int64)
    network = table.file.data.network
    if network is not None:
        codes += table.rows * table.labels(table.pick(network, "network")).codes.astype(np.int64)
        return table.rows - len(pd.unique(codes))
    return table.rows - len(table.labels(name).texts)


def _first_numbers(pairs: Pairs, table: Table) -> list[int]:
    """Of 0 and 1, those that the ids could count the table's rows from."""
    ids = unpadded(respelled(pairs.ids.filter(~among(pairs.ids, NO_NODE))))
    if not len(ids) or not matches(ids, r"\d{1,9}").all():
        return []
    numbers = ids.cast(pa.int64()).to_numpy()
    return [s for s in (0, 1) if numbers.min() >= s and numbers.max() < table.rows + s]


def _join_by_position(pairs: Pairs, table: Table) -> Join:
    starts = _first_numbers(pairs, table)
    if len(starts) != 1 or pairs.stack:
        raise table.file.error(
            f"the ids in {pairs.file.name} are not clearly its row numbers from 0, or from 1. "
            "Add an id column, and choose it.",
            "node_id",
        )
    first = starts[0]
    table.file.warn(
        f"no id column is used, so rows were joined by position: the first row is node {first}.",
        "node_id",
    )
    return Join(pairs, table.adding(POSITION, counting(first, table.rows)), POSITION)


def _join_matrix(pairs: Pairs, table: Table, key: str | None) -> Join:
    """A matrix without labels: by id where the ids count its rows, and else by position."""
    file, size = table.file, len(pairs.ids)
    if table.rows != size:
        return _join_surveyed(pairs, table, key)
    named = [name for name in table.names if table.named and is_id_name(name)]
    options = [key] if key else named or table.names[:1]
    options = [] if file.data.node_id is False else options
    for name in options:
        labels = table.labels(name)
        for first in (1, 0):
            found = match(counting(first, size), labels.texts)
            if (found >= 0).all():
                _tell_numbering(table, name, first, in_order=not _differ(found, labels.codes))
                return Join(replace(pairs, ids=labels.texts.take(found)), table, name)
    file.note("the matrix has no labels, so rows were joined to it by position.")
    if key or (key := next((n for n in options if n in named and tells_apart(table, n)), None)):
        if not tells_apart(table, key):
            raise file.error(f"{quoted(key)} has repeated or empty ids. Correct them.", "node_id")
        return Join(replace(pairs, ids=table.labels(key).cells), table, key)
    return Join(pairs, table.adding(POSITION, pairs.ids), POSITION)


def _join_surveyed(pairs: Pairs, table: Table, key: str | None) -> Join:
    """A table of only some of a matrix's nodes must say which row each of them has."""
    size, file = len(pairs.ids), table.file
    one_network = np.zeros(table.rows, np.int64), np.array([size])
    first = first_row_number(table, key, *one_network) if key and file.role == "nodes" else None
    if key and first is not None and pairs.file.role == "edges":
        return Join(replace(pairs, ids=counting(first, size)), table, key, partial=True)
    advice = "If it holds several networks, choose the column that tells them apart"
    option = "network"
    groups = [name for name in table.names if group_stem(name) in GROUP_NAMES]
    several = [name for name in groups if len(table.labels(name).texts) > 1]
    if table.rows < size and not (several and key):
        some = "If it has only some of the nodes, choose the column with their rows' numbers"
        advice = f"{advice}. {some}" if several else some
        option = "nodes_header" if size - table.rows == 1 and not key else "node_id"
    raise file.error(
        f"it has {counted(table.rows, 'row')} for a matrix of {size:,} nodes without labels. "
        f"{advice}. Otherwise give it one row a node, or label the matrix.",
        "nodes_header" if table.rows - size == 1 else option,
        *choices(TELL_NETWORKS, "network", several if pairs.file.role == "edges" else ()),
    )


def first_row_number(table: Table, name: str, network: Ints, sizes: Ints) -> int | None:
    """1 or 0, if the column could give each node's row in the matrix of its network."""
    labels = table.labels(name)
    texts = unpadded(respelled(labels.texts))
    if not matches(texts, r"\d{1,9}").all():
        return None
    numbers = texts.cast(pa.int64()).to_numpy()[labels.codes]
    first = min(int(numbers.min()), 1)
    repeats = len(numbers) - len(np.unique(network * 10**9 + numbers))
    allowed = len(numbers) / 10 if table.file.data.node_id else 0
    return first if (numbers - first < sizes[network]).all() and repeats <= allowed else None


def _tell_numbering(table: Table, name: str, first: int, in_order: bool) -> None:
    if in_order:
        table.file.note(
            f"the matrix has no labels, so rows were joined to it by position, as {quoted(name)} "
            "numbers them."
        )
    else:
        table.file.warn(
            f"the matrix has no labels, so its first row was taken as {quoted(name)} {first}, and "
            "so on.",
            "node_id",
            remedy("Follow the order of this table instead", node_id=False),
        )
