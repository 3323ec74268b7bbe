"""A survey's table of nominations: one row a node, with friend1, friend2, … beside it."""

import numpy as np
import pyarrow as pa

from snf_core.reading.guessing.ids import id_labels
from snf_core.reading.guessing.pairs import Pairs, pooled
from snf_core.reading.load_log import examples, quoted
from snf_core.reading.table import Table, among
from snf_core.reading.vocabulary import NO_NODE, ROW_NAME, is_id_name, nomination_columns


def nominated_pairs(table: Table) -> Pairs | None:
    """None for any other table. The remaining columns are the file's own node table."""
    file, data = table.file, table.file.data
    slots = nomination_columns(table.names) if table.named else []
    rest = [name for name in table.names if name not in (*slots, ROW_NAME)]
    if not slots or not rest or file.role != "edges" or data.target is not None:
        return None
    file.log.choices["source"] = rest
    usual = next(filter(is_id_name, rest), rest[0])
    ego = usual if data.source is None else table.pick(data.source, "source")
    ids, (egos, *alters) = pooled([id_labels(table, name) for name in (ego, *slots)])
    source, target = np.tile(egos, len(slots)), np.concatenate(alters)
    unused = among(ids, NO_NODE)
    unused[egos] = False
    filled = ~unused[target]
    place = np.cumsum(~unused) - 1
    file.log.columns["source"] = ego
    file.describe("nominations")
    file.note(f"each {quoted(ego)} is linked to the ids in {examples(slots)}.")
    rows = Table(file, {ROW_NAME: pa.chunked_array([np.flatnonzero(filled)])})
    return Pairs(
        ids.filter(~unused),
        place[source[filled]],
        place[target[filled]],
        rows,
        nodes=table.without(*slots),
        known_by=ego,
    )
