"""Putting nodes, links and pair values together as a `Network`."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from snf_core.analysis.data import AS_FRIENDS_ONLY, EITHER, ENDS, EVERY_COLUMN, RESPONDENTS
from snf_core.analysis.expression import Expression
from snf_core.network import DyadicColumn, Network
from snf_core.network.isolates import NAMING_THE_KEY, isolates_caution
from snf_core.reading.assembly import dyadic
from snf_core.reading.assembly.columns import ask_of_columns, ask_of_respondents
from snf_core.reading.assembly.doubts import ask_of_direction, ask_of_groups, ask_of_odd_ids
from snf_core.reading.assembly.links import fold_links, lists_all_pairs
from snf_core.reading.assembly.locating import locate, unmatched_error
from snf_core.reading.assembly.members import implied_nodes, with_absent_nodes
from snf_core.reading.assembly.nobody import ask_of_nobody
from snf_core.reading.assembly.nodes import Nodes, build_nodes, check_exclusions
from snf_core.reading.assembly.respondents import among_respondents, marked_respondents
from snf_core.reading.assembly.unknown import check_entries
from snf_core.reading.guessing.ids import counting, match
from snf_core.reading.guessing.joining import Join, join
from snf_core.reading.guessing.link_column import Linked, linked_rows
from snf_core.reading.guessing.pairs import Pairs
from snf_core.reading.guessing.spellings import merges_ids
from snf_core.reading.guessing.stacking import join_stack, network_name
from snf_core.reading.guessing.two_mode import warn_of_two_modes
from snf_core.reading.guessing.values import Values
from snf_core.reading.load_log import File, counted, examples, quoted, remedy
from snf_core.reading.table import Table
from snf_core.reading.vocabulary import sided_columns
from snf_core.support.arrays import Ints
from snf_core.support.errors import unknown_name
from snf_core.support.progress import report
from snf_core.support.text import listed


def assemble(pairs: Pairs, node_table: Table | None, dyads: Pairs | None) -> Network:
    file = pairs.file
    file.log.counts["rows"] = len(pairs.source)
    _check_named_columns(pairs, node_table, dyads)
    report("Matching ids", 0)
    pairs, nodes = _find_nodes(pairs, node_table)
    check_exclusions(nodes, pairs)
    report("Matching ids", 0.5)
    source, target = located = locate(pairs, nodes)
    pa.default_memory_pool().release_unused()
    report("Building the network", 0)
    usable = (source >= 0) & (target >= 0) & (source != target)
    if pairs.is_matrix:
        if (answered := marked_respondents(nodes.attributes, file)) is not None:
            usable &= answered[source] & answered[target]
        check_entries(pairs, located, usable, nodes)
    all_pairs = bool(pairs.ends and pairs.others) and lists_all_pairs(*located, usable, nodes)
    linked = linked_rows(pairs, usable, all_pairs)
    edges = fold_links(source, target, linked, nodes, file)
    report("Building the network", 0.7)
    labels = {n: dict(v) for n, v in nodes.table.value_labels.items() if n in nodes.attributes}
    network = Network(
        nodes.ids,
        edges,
        nodes.attributes,
        membership=nodes.membership,
        directed=file.data.directed,
        without_row=nodes.without_row if nodes.without_row.any() else None,
        value_labels=labels,
    )
    if node_table is not None and pairs.nodes is not None:
        network = _with_attributes(network, _own_attributes(pairs, nodes), file)
    # Rows that are all links say nothing of the other pairs, even when they form a clique.
    all_pairs &= linked.rows is not None and not linked.rows[usable].all()
    if pairs.ends:
        attributes, used = dyadic.end_attributes(pairs, *located, network.nodes)
        ask_of_columns(pairs, located, usable, linked, nodes, used)
        names = [n for n in pairs.others if n not in (*used, linked.column, nodes.network)]
        columns = _edge_columns(network, pairs, names, located, nodes, all_pairs)
        if not all_pairs:
            file.log.attributes_from_links += sorted(attributes.keys() - {*network.attributes})
        if linked.column is not None:
            columns[linked.column] = dyadic.restates_links(linked.column, pairs)
        network = replace(_with_attributes(network, attributes, file), dyadic=columns)
    elif not pairs.is_matrix:
        ask_of_respondents(pairs, nodes)
    has_node_rows = node_table is not None or pairs.nodes is not None
    # A table of all pairs shows the nodes without links too.
    if pairs.ends and not (has_node_rows or all_pairs):
        file.warn(
            "there is no node table, so nodes that it does not mention cannot be seen.",
            "nodes",
            advice="If some nodes have no links, add a node table.",
        )
    if dyads is not None:
        if dyads.numbered:
            dyads = _in_node_order(dyads, nodes, has_node_rows)
        network = _with_dyads(network, dyads, nodes)
    # An adjacency list makes a node of every id in it, as an edge list does.
    has_roster = node_table is not None or (
        has_node_rows and file.log.columns.get("layout") != "adjacency"
    )
    ask_of_nobody(pairs, nodes, has_roster)
    ask_of_odd_ids(network, nodes, has_roster)
    ask_of_direction(pairs, located, usable)
    ask_of_groups(network, nodes)
    warn_of_two_modes(pairs, source[usable], target[usable], network)
    network = among_respondents(network, located, linked, file)
    _take_stock(network, file, nodes.table.file)
    if caution := isolates_caution(network):
        text = caution.text.removesuffix(NAMING_THE_KEY)
        file.log.warnings[text] = None if text == caution.text else "respondents"
        file.log.remedies[text] = ()
    return replace(
        network, report=file.log.report([*_picks(pairs, linked), *_rules(network, file)])
    )


def _check_named_columns(pairs: Pairs, node_table: Table | None, dyads: Pairs | None) -> None:
    """A misspelt column would leave its codes or its spellings as they are."""
    file, data = pairs.file, pairs.file.data
    tables = [t for t in (node_table, pairs.nodes, pairs.table, dyads and dyads.table) if t]
    known = dict.fromkeys([*(n for table in tables for n in table.names), *file.log.nominations])
    for listing in filter(None, (pairs, dyads)):
        known |= dict.fromkeys(stem for stem, _, _ in sided_columns(listing.others))
    for name in data.codes_by_column:
        if name not in (*known, EVERY_COLUMN, ENDS):
            raise file.error(unknown_name("column", name, known), "missing_codes")
    for name in data.merge_spellings:
        if name != ENDS and not any(table.find(name) for table in tables):
            raise file.error(unknown_name("column", name, known), "merge_spellings")
    if (
        node_table
        and data.where
        and (both := [*filter(node_table.find, Expression(data.where).columns)])
    ):
        node_table.file.warn(
            f"only the links are picked by {quoted(both[0])}, and every row of this table stays "
            "a node.",
            advice="If the others could not have linked, remove their rows.",
        )


def _find_nodes(pairs: Pairs, node_table: Table | None) -> tuple[Pairs, Nodes]:
    file = pairs.file
    file.log.choices["network"] = (node_table or pairs.nodes or pairs.table).names
    if node_table is not None:
        return _joined_nodes((join if pairs.stack is None else join_stack)(pairs, node_table))
    if pairs.stack is not None and pairs.stack.ids_repeat:
        file.warn(
            "the same ids are in several files, and each file is a network of its own.",
            advice="If they are the same people at other times or in other relations, use one "
            "file at a time.",
        )
    if pairs.nodes is not None:
        return _joined_nodes(Join(pairs, pairs.nodes, pairs.known_by))
    return pairs, build_nodes(implied_nodes(pairs), "id")


def _joined_nodes(joined: Join) -> tuple[Pairs, Nodes]:
    """Nodes that the table lacks are kept on request, or when it is a matrix that has them."""
    pairs, file, policy = joined.pairs, joined.table.file, joined.table.file.data.unmatched
    keep = policy == "keep" or joined.partial
    looks = policy != "drop" and (keep or pairs.stack is not None)
    table, added = with_absent_nodes(joined) if looks else (joined.table, 0)
    nodes = build_nodes(table, joined.key, added)
    if absent := nodes.ids[nodes.without_row].tolist():
        if not keep:
            said = f"{file.name} has no row for {counted(len(absent), 'node')}: {examples(absent)}."
            raise unmatched_error(pairs, said, absent[:6], nodes)
        file.warn(
            f"it has no row for {len(absent):,} of the {len(nodes.ids):,} nodes. {AS_FRIENDS_ONLY}"
        )
    return pairs, nodes


def _own_attributes(pairs: Pairs, nodes: Nodes) -> dict[str, pd.Series]:
    """The attributes inside a graph file, beside those of a separate node table."""
    assert pairs.nodes is not None
    labels, values = pairs.nodes.labels(pairs.known_by), Values(pairs.nodes)
    keys = match(labels.texts, nodes.known).astype(np.int64)[labels.codes]
    wanted = nodes.keys if nodes.qualified else nodes.keys % len(nodes.known)
    own_network = network_name(pairs.file) if pairs.stack else nodes.network
    if nodes.qualified and own_network in pairs.nodes.columns:
        groups = pairs.nodes.labels(str(own_network))
        group = match(groups.texts, nodes.groups).astype(np.int64)[groups.codes]
        keys = np.where((keys < 0) | (group < 0), -1, group * len(nodes.known) + keys)
    row_of = pd.Series(np.arange(len(keys)), keys)
    rows = row_of[~row_of.index.duplicated("last")].reindex(wanted, fill_value=-1).to_numpy()
    names = [name for name in pairs.nodes.names if name not in ("id", pairs.known_by, own_network)]
    return {name: values.column(name).reindex(rows).reset_index(drop=True) for name in names}


def _with_attributes(network: Network, extra: dict[str, pd.Series], file: File) -> Network:
    new = {name: values for name, values in extra.items() if name not in network.attributes}
    if new:
        file.note(f"it gives the node attributes {examples(new, 10)}.")
    if known := [name for name in extra if name not in new]:
        file.note(f"for {examples(known)}, the node table's values are used.")
    if not new:
        return network
    return replace(network, attributes=pd.concat([network.attributes, pd.DataFrame(new)], axis=1))


def _edge_columns(
    network: Network,
    pairs: Pairs,
    names: list[str],
    located: tuple[Ints, Ints],
    nodes: Nodes,
    all_pairs: bool,
) -> dict[str, DyadicColumn]:
    if not all_pairs:
        return {name: dyadic.depends_on_links(name, pairs) for name in names}
    columns = dyadic.PairValues(pairs, *located, nodes).columns(names, np.nan) if names else {}
    _tell_of_all_pairs(network, located, pairs.file)
    return dyadic.barring_links(columns, network.edges, pairs)


def _tell_of_all_pairs(network: Network, located: tuple[Ints, Ints], file: File) -> None:
    mentioned = np.zeros(network.nodes, bool)
    for ends in located:
        mentioned[ends[ends >= 0]] = True
    if not mentioned.all():
        file.warn(
            f"it lists all pairs, except for {counted((~mentioned).sum(), 'node')} with no row: "
            f"{examples(network.ids[~mentioned])}. These count as having no links.",
            "exclude_nodes",
            remedy(
                "Exclude them, if their links are not known",
                exclude_nodes=[*file.data.exclude_nodes, *network.ids[~mentioned]],
            ),
        )


def _with_dyads(network: Network, pairs: Pairs, nodes: Nodes) -> Network:
    located = locate(pairs, nodes)
    attributes, used = dyadic.end_attributes(pairs, *located, network.nodes)
    names = [name for name in pairs.others if name not in (*used, nodes.network)]
    columns = dyadic.supplied_columns(pairs, names, located, nodes, network.dyads)
    columns = dyadic.barring_links(columns, network.edges, pairs)
    # With a minimum weight the link column no longer equals the links, but it still decides them.
    link = pairs.file.log.columns.get("link")
    if link in network.dyadic and link in columns:
        pairs.file.note(
            f"{quoted(link)} names the link column, so its own was left out. Rename it."
        )
        del columns[link]
    if shared := [name for name in columns if name in network.dyadic]:
        pairs.file.note(f"for {examples(shared)}, its values are used and not the edge list's.")
    network = _with_attributes(network, attributes, pairs.file)
    return replace(network, dyadic={**network.dyadic, **columns})


def _in_node_order(pairs: Pairs, nodes: Nodes, has_node_rows: bool) -> Pairs:
    """A matrix of pair values without labels follows the same rule as a matrix of links."""
    table = nodes.table
    numberings = (counting(first, len(pairs.ids)) for first in (0, 1))
    if not has_node_rows and not any((match(ids, nodes.known) >= 0).all() for ids in numberings):
        raise pairs.file.error(
            "this matrix has no labels, and no node table gives the order of its rows. Label its "
            "rows and columns with the ids."
        )
    if nodes.without_row.any():
        raise pairs.file.error(
            "this matrix has no labels, and the node table does not give the order of its rows. "
            "Give the values as a list of pairs."
        )
    settings = table.file.data.replace(node_id=nodes.key)
    return join(pairs, replace(table, file=replace(table.file, data=settings))).pairs


def _take_stock(network: Network, file: File, node_file: File) -> None:
    log = file.log
    isolates = log.counts["isolates"] = int((network.degrees == 0).sum())
    if isolates:
        node_file.note(f"kept {counted(isolates, 'node')} without links.")
    absent = network.attributes[network.has_row].isna().sum()
    log.missing.update({str(name): int(count) for name, count in absent.items() if count})
    if network.links == network.dyads:
        file.warn("every pair is linked.", "link", advice="If a column says which are, choose it.")


def _picks(pairs: Pairs, linked: Linked) -> list[str]:
    """Which of the networks that the file could give was read, as phrases."""
    log, data = pairs.file.log, pairs.file.data
    picks = list(dict.fromkeys(log.picks))
    if log.nominations:
        picks.append(
            f"the links are the nominations in {listed([*map(quoted, log.nominations)], 12)}"
        )
    elif pairs.ends and pairs.others and (data.source, data.target) != (None, None):
        picks.append("a link's ends are in {} and {}".format(*map(quoted, pairs.ends)))
    column = quoted(linked.column) if pairs.ends else "an entry"
    if linked.column is not None and data.link_values is not None:
        picks.append(f"a link needs {column} to be {' or '.join(map(quoted, data.link_values))}")
    elif linked.column is not None and pairs.ends and len(pairs.others) > 1:
        picks.append(f"the column {column} says which pairs are linked")
    if merges_ids(pairs.file):
        picks.append("ids that differ only in case, spacing or leading zeros are one node")
    return picks


def _rules(network: Network, file: File) -> list[str]:
    counts, either = file.log.counts, file.data.symmetrize == "either" and not network.directed
    rules = {
        EITHER: either and counts["reciprocated"] and counts["one_way"],
        RESPONDENTS: network.roster is not None,
        f"nodes excluded by id: {counts['excluded_nodes']:,}": counts["excluded_nodes"],
        "links to nodes outside the node table are dropped": counts["unmatched_ids"],
        f"dyads form only within each of {len(network.sizes):,} networks": len(network.sizes) > 1,
    }
    return [*file.data.link_rules, *(rule for rule, applies in rules.items() if applies)]
