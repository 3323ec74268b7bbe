"""Finding the node at each end of each row."""

from difflib import get_close_matches

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from snf_core.reading.assembly.members import networks_of_ends
from snf_core.reading.assembly.nobody import reading_as_nobody, suspects, without_a_row
from snf_core.reading.assembly.nodes import Nodes, excluded_codes
from snf_core.reading.guessing.codes import nobody_codes
from snf_core.reading.guessing.ids import (
    match,
    natural_ranks,
    note_respellings,
    respelled,
    unpadded,
)
from snf_core.reading.guessing.pairs import Pairs
from snf_core.reading.guessing.spellings import (
    match_as_asked,
    match_spellings,
    merges_ids,
    merging_ids,
)
from snf_core.reading.load_log import counted, examples, quoted, remedy
from snf_core.reading.table import among
from snf_core.reading.vocabulary import NO_NODE
from snf_core.support.arrays import Bools, Ints
from snf_core.support.errors import SNFError

EMPTY, EXCLUDED, UNMATCHED = -1, -2, -3
NEAR_MATCHES_AMONG = 20_000


def locate(pairs: Pairs, nodes: Nodes) -> tuple[Ints, Ints]:
    """Each row's two nodes. An end that is empty, excluded or dropped is negative."""
    found = _look_up(pairs, nodes)
    if nodes.qualified:
        source, target = _within_networks(pairs, nodes, found)
    else:
        node = np.full(len(nodes.known), EXCLUDED, np.int32)
        node[nodes.keys % len(nodes.known)] = np.arange(len(nodes.keys))
        node = np.where(found >= 0, node[np.maximum(found, 0)], found)
        source, target = node[pairs.source], node[pairs.target]
    _tell_of_empty_ends(pairs, found, source, target)
    return source, target


def _look_up(pairs: Pairs, nodes: Nodes) -> Ints:
    """Each id's position among the node table's ids, or why it has none."""
    found = match(pairs.ids, nodes.known).astype(np.int32)
    note_respellings(pairs.ids, nodes.known, found, pairs.file)
    if merges_ids(pairs.file):
        exact, found = found, match_as_asked(pairs.ids, nodes.known, pairs.file).astype(np.int32)
        if merged := int((found != exact).sum()):
            pairs.file.note(f"among the ids, merged {counted(merged, 'other spelling')}.")
    coded = among(pairs.ids, nobody_codes(pairs.file)) & (not pairs.is_matrix)
    if (coded & (found >= 0)).any():
        both = examples(pairs.ids.filter(coded & (found >= 0)).to_pylist())
        pairs.file.warn(f"{both} is a missing code and also a node's id. Here it is the node.")
    if (found >= 0).all():
        return found
    reason = np.where(among(pairs.ids, NO_NODE) | coded, EMPTY, UNMATCHED)
    excluded = excluded_codes(pairs.file.data.exclude_nodes, pairs.ids)
    reason[excluded[excluded >= 0]] = EXCLUDED
    found = np.where(found >= 0, found, reason).astype(np.int32)
    unmatched = found == UNMATCHED
    # Where ids repeat across networks, those to drop are counted with their networks, and once.
    if unmatched.any() and not (nodes.qualified and pairs.file.data.unmatched == "drop"):
        rows = unmatched[pairs.source] | unmatched[pairs.target]
        _unmatched(pairs, nodes, pairs.ids.filter(unmatched), rows)
    return found


def _unmatched(pairs: Pairs, nodes: Nodes, ids: pa.Array, rows: Bools) -> None:
    file = pairs.file
    first = ids.take(np.argsort(natural_ranks(ids))[:6]).to_pylist()
    where = "its node list" if nodes.table.file.role == "edges" else nodes.table.file.name
    said = (
        f"{counted(len(ids), 'id')} in {counted(rows.sum(), 'row')} "
        f"{'is' if len(ids) == 1 else 'are'} not in {where}: {examples(first)}."
    )
    file.log.counts["unmatched_ids"] += len(ids)
    if file.data.unmatched != "drop":
        raise unmatched_error(pairs, said, first, nodes)
    file.warn(f"{said} Those rows were dropped.", "unmatched")


def unmatched_error(pairs: Pairs, said: str, ids: list[str], nodes: Nodes) -> SNFError:
    """To keep a code for nobody would make it everyone's friend, and a misspelt id a stranger."""
    file, of_links = pairs.file, pairs.file.role == "edges"
    if of_links and file.log.nominations:
        said += f" The nominations were read from {examples(file.log.nominations, 10)}."
    # To keep or drop the strangers of a wrong column would leave its other values as links.
    for question in file.log.questions if of_links else ():
        if question.option == "data.nominations":
            said += " Choose the columns that make a link."
            return file.error(said, "nominations", *question.answers)
    absent = without_a_row(pairs, nodes)
    ways = []
    if of_links and (codes := suspects(pairs, absent)):
        ways.append(reading_as_nobody(pairs, nodes, codes))
    if misspelt := int((match_spellings(pairs.ids.filter(absent), nodes.known) >= 0).sum()):
        ways += merging_ids(file, f"Match {counted(misspelt, 'id')} whatever their case or spacing")
    keep = remedy("Keep them as common friends only, if they were not surveyed", unmatched="keep")
    return file.error(
        f"{said}{_near_matches(ids[:3], nodes.known)} Add or correct the nodes, or check that the "
        "ids are taken from the right column.",
        "unmatched",
        *(ways or [keep]),
        remedy("Leave those rows out", unmatched="drop"),
    )


def _near_matches(ids: list[str], known: pa.Array) -> str:
    folded = pc.utf8_lower(unpadded(respelled(known)))
    some = known.slice(0, NEAR_MATCHES_AMONG).to_pylist()
    near = []
    for text in ids:
        same = known.filter(pc.equal(folded, text.lower().lstrip("0"))).to_pylist()
        if close := sorted(same) or get_close_matches(text[:200], some, n=1, cutoff=0.75):
            near.append(f"{quoted(close[0])} for {quoted(text)}")
    return f" Near matches: {', '.join(near)}." if near else ""


def _within_networks(pairs: Pairs, nodes: Nodes, found: Ints) -> tuple[Ints, Ints]:
    named = nodes.table.named or pairs.stack is not None
    columns = networks_of_ends(pairs, str(nodes.network)) if named else None
    if columns is None:
        raise pairs.file.error(
            f"ids repeat across the networks of {quoted(nodes.network)}, so each row must say "
            f"which is meant. Add a column {quoted(nodes.network)} to this file, with a header.",
            "network",
        )
    index, located, lost = pd.Index(nodes.keys), [], []
    for labels, ends in zip(columns, (pairs.source, pairs.target), strict=True):
        group = match(labels.texts, nodes.groups).astype(np.int64)[labels.codes]
        keys = np.where(group >= 0, group * len(nodes.known) + found[ends], -1)
        node = index.get_indexer(keys).astype(np.int32)
        node[node < 0] = np.where(np.isin(keys[node < 0], nodes.excluded), EXCLUDED, UNMATCHED)
        located.append(np.where(found[ends] >= 0, node, found[ends]))
        absent = located[-1] == UNMATCHED
        names = labels.texts.take(labels.codes[absent]), pairs.ids.take(ends[absent])
        lost.append((absent, pc.binary_join_element_wise(*names, ":")))
    if (rows := lost[0][0] | lost[1][0]).any():
        _unmatched(pairs, nodes, pc.unique(pa.concat_arrays([ids for _, ids in lost])), rows)
    return located[0], located[1]


def _tell_of_empty_ends(pairs: Pairs, found: Ints, source: Ints, target: Ints) -> None:
    if not (found == EMPTY).any():
        return
    rows = int(((source == EMPTY) | (target == EMPTY)).sum())
    declared = among(pairs.ids, {"", *nobody_codes(pairs.file)})
    spelled = sorted(pairs.ids.filter((found == EMPTY) & ~declared).to_pylist())
    said = f"an end is empty in {counted(rows, 'row')}; such a row gives a node but no link."
    pairs.file.log.counts["empty_ends"] += rows
    if spelled:
        pairs.file.warn(
            f"{said} {examples(spelled)} counted as empty, since no node table has that id."
        )
    else:
        pairs.file.note(said)
