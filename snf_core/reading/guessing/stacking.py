"""Several networks in a file each: their rows as one list, and their nodes in one table."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from snf_core.reading import limits
from snf_core.reading.guessing.codes import nobody_codes
from snf_core.reading.guessing.ids import counting, match, respelled
from snf_core.reading.guessing.joining import POSITION, TELL_NETWORKS, Join, first_row_number, join
from snf_core.reading.guessing.pairs import Pairs, Stack, pooled
from snf_core.reading.load_log import File, choices, counted, examples, quoted, remedy
from snf_core.reading.table import Labels, Table, among, stacked
from snf_core.reading.vocabulary import GROUP_NAMES, NO_NODE, group_stem, is_id_name, plain
from snf_core.support.arrays import Ints

NETWORK = "network"


def stack_pairs(parts: Sequence[Pairs], names: Sequence[str], file: File) -> Pairs:
    first = parts[0]
    _check_alike(parts, names, file)
    ids, codes = pooled([Labels(np.arange(len(part.ids)), part.ids) for part in parts])
    real = ~among(ids, NO_NODE | nobody_codes(file)) | first.is_matrix
    members = [own[real[own]] for own in codes]
    stack = Stack(
        pa.array(names, pa.string()),
        _numbering([len(part.source) for part in parts]),
        _numbering(list(map(len, members))),
        np.concatenate(members),
    )
    limits.check_nodes(file.name, len(stack.id_of_node))
    mutual = [np.zeros(len(p.source), bool) if p.mutual is None else p.mutual for p in parts]
    nodes = None
    if first.nodes is not None:
        tables = [part.nodes for part in parts if part.nodes is not None]
        of_row = stack.names.take(_numbering([table.rows for table in tables]))
        nodes = with_networks(stacked(tables, file), network_name(file), of_row)
    return replace(
        first,
        ids=ids,
        source=np.concatenate([own[p.source] for own, p in zip(codes, parts, strict=True)]),
        target=np.concatenate([own[p.target] for own, p in zip(codes, parts, strict=True)]),
        table=stacked([part.table for part in parts], file),
        mutual=np.concatenate(mutual),
        nodes=nodes,
        stack=stack,
    )


def _numbering(lengths: list[int]) -> Ints:
    return np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)


def _check_alike(parts: Sequence[Pairs], names: Sequence[str], file: File) -> None:
    if len(names) != len(parts) or len({*names} - {""}) < len(names):
        raise file.error(
            f"it needs {counted(len(parts), 'distinct name')}, one for each network. Correct them.",
            None,
            remedy("Name the networks after their files", network_names=None),
        )

    def shape(part: Pairs) -> tuple:
        return part.ends, part.numbered, part.nodes is None, part.known_by, part.is_matrix

    for part in parts:
        if shape(part) != shape(parts[0]):
            raise part.file.error(
                f"it is laid out differently from {parts[0].file.name}. Give every network the "
                "same shape, with the same names for the columns of ids."
            )


def network_name(file: File) -> str:
    return file.data.network if isinstance(file.data.network, str) else NETWORK


def with_networks(table: Table, name: str, cells: pa.Array | None = None) -> Table:
    """The table with this column, new if `cells` are given, as the one that separates networks."""
    file = replace(table.file, data=table.file.data.replace(network=name))
    return replace(table if cells is None else table.adding(name, cells), file=file)


def join_stack(pairs: Pairs, table: Table) -> Join:
    """Join a node table that may cover only some people, and other networks too."""
    assert pairs.stack is not None
    file, stack = table.file, pairs.stack
    file.log.choices["node_id"] = table.names
    name = _network_column(pairs, table)
    if name is None:
        return _by_membership(join(pairs, table), stack)
    table = max([table, table.coded(name)], key=lambda t: _networks_found(t, name, stack))
    labels = table.labels(name)
    network = match(labels.texts, stack.names)[labels.codes]
    if (network < 0).all():
        if not stack.ids_repeat and not pairs.numbered:
            return join(replace(pairs, stack=None), table)
        raise file.error(
            f"{quoted(name)} has {examples(labels.texts.to_pylist())}, but the files are named for "
            f"{examples(stack.names.to_pylist())}. Choose another column, or name each "
            "file after its network.",
            "network",
        )
    # A row without a network stays, to be asked about.
    foreign = (network < 0) & ~among(labels.texts, NO_NODE)[labels.codes]
    if foreign.any():
        others = examples(labels.texts.take(pd.unique(labels.codes[foreign])).to_pylist())
        file.note(
            f"left out {counted(foreign.sum(), 'row')} whose {quoted(name)} has no file of links: "
            f"{others}."
        )
    table, network = with_networks(table.taking(~foreign), name), network[~foreign]
    return _by_row_number(pairs, table, network) if pairs.numbered else join(pairs, table)


def _networks_found(table: Table, name: str, stack: Stack) -> int:
    return int((match(stack.names, table.labels(name).texts) >= 0).sum())


def _network_column(pairs: Pairs, table: Table) -> str | None:
    """None if the ids alone say where each node belongs."""
    file, stack = table.file, pairs.stack
    assert stack is not None
    if file.data.network is not None:
        return table.pick(file.data.network, "network")
    found = {
        n: max(_networks_found(t, n, stack) for t in (table, table.coded(n))) for n in table.names
    }
    # Sex is coded 1 and 2, just like the first two villages, so numbers alone prove nothing.
    words = not any(name.isdigit() for name in stack.names.to_pylist())
    stems = {name: group_stem(name) for name in found}
    likely = [
        name
        for name, stem in stems.items()
        if found[name]
        and (words or stem in GROUP_NAMES or (len(stem) > 2 and stem in plain(pairs.file.name)))
    ]
    if len(likely) == 1:
        file.note(f"{quoted(likely[0])} says which network each node is in.")
        return likely[0]
    if not stack.ids_repeat and not pairs.numbered:
        return None
    raise file.error(
        f"the links come in {counted(len(stack.names), 'network')} "
        f"({examples(stack.names.to_pylist())}) that use the same ids. Choose the column "
        "that says which one each node is in. If they are the same people, use one at a time.",
        "network",
        *choices(TELL_NETWORKS, "network", (n for n in found if found[n] == len(stack.names))),
    )


def _by_membership(joined: Join, stack: Stack) -> Join:
    table, labels = joined.table, joined.table.labels(joined.key)
    found = match(respelled(labels.texts), joined.pairs.ids.take(stack.id_of_node))[labels.codes]
    if (found < 0).any():
        raise table.file.error(
            f"{counted((found < 0).sum(), 'node')}, such as {quoted(labels.text(found.argmin()))}, "
            "are in no file of links, so their network is not known. Choose a column that "
            "gives it.",
            "network",
        )
    cells = stack.names.take(stack.network_of_node[found])
    return replace(joined, table=with_networks(table, NETWORK, cells))


def _by_row_number(pairs: Pairs, table: Table, network: Ints) -> Join:
    """Matrices without labels: by a column that numbers their rows, or else by position."""
    assert pairs.stack is not None
    file, sizes, given = table.file, pairs.stack.sizes, table.file.data.node_id
    names = [] if given is False else [table.pick(given, "node_id")] if given else table.names
    known = network >= 0
    firsts = {
        name: first
        for name in names
        if name != file.data.network
        and (first := first_row_number(table.taking(known), name, network[known], sizes))
        is not None
    }
    keys = [name for name in firsts if is_id_name(name) or plain(name).endswith("key")] or [*firsts]
    if len(keys) == 1:
        key, first = keys[0], firsts[keys[0]]
        file.note(f"{quoted(key)} gives each node's row in its matrix, counting from {first}.")
    elif not keys and np.array_equal(np.bincount(network[known], minlength=len(sizes)), sizes):
        key, first = POSITION, 1
        places = pd.Series(network).groupby(network).cumcount().to_numpy() + 1
        table = table.adding(key, pa.array(places))
        file.warn(
            "no column numbers the matrices' rows, so rows were joined by position.", "node_id"
        )
    else:
        problem = f"{quoted(given)} does not" if given else "it is not clear which column would"
        raise file.error(
            f"the matrices have no labels, and {problem} give each node's row in its matrix. "
            "Choose the column that does.",
            "node_id",
            *choices("Take the rows' numbers from {}", "node_id", keys),
        )
    file.log.columns["node_id"] = key
    # Every matrix counts alike, so the pooled ids are the row numbers, in some order.
    numbers = pairs.ids.cast(pa.int64()).to_numpy()
    ids = counting(first, len(numbers)).take(numbers - numbers.min())
    return Join(replace(pairs, ids=ids), table, key, partial=True)
