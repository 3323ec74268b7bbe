"""Telling an edge list from a node table, for files that arrive together."""

import numpy as np

from snf_core.analysis.data import Data
from snf_core.reading import limits, vocabulary
from snf_core.reading.formats.files import read_file
from snf_core.reading.formats.parts import one_part, parts_named_for
from snf_core.reading.formats.sources import Upload
from snf_core.reading.guessing.matrix import matrix_pairs
from snf_core.reading.guessing.nominations import nominated_pairs, nominations_by_content
from snf_core.reading.load_log import File, LoadLog, Role
from snf_core.reading.table import Table
from snf_core.support.errors import SNFError

LOOKED_INTO = 5 * limits.MEGABYTE


def guess_role(upload: Upload) -> Role:
    """By its name where that is clear, and else by its content."""
    roles: tuple[Role, ...] = ("edges", "nodes", "dyads")
    named = [role for role in roles if parts_named_for(role, [upload.name])]
    if named in (["edges"], ["nodes"]) or len(upload.content) > LOOKED_INTO:
        return named[0] if named else "edges"
    try:
        file = File(upload.name, "edges", Data(), LoadLog())
        table = one_part(read_file(upload, file), file)
        if (
            not isinstance(table, Table)
            or table.named_like(vocabulary.LINK_NAMES)
            or nominated_pairs(table)
        ):
            return "edges"
        if not (matrix_pairs(table) or nominations_by_content(table)) and _has_a_row_a_node(table):
            return "nodes"
    except SNFError:
        return "edges"
    return "dyads" if named == ["dyads"] else "edges"


def _has_a_row_a_node(table: Table) -> bool:
    if table.named and vocabulary.named_ends(table.names):
        return False
    names = [name for name in table.names if name != vocabulary.ROW_NAME]
    keys = [*names[:1], *(name for name in names if vocabulary.is_id_name(name))]
    distinct = [len(table.labels(name).texts) for name in keys]
    # Ids may start again in each village.
    for group in table.named_like(vocabulary.GROUP_NAMES):
        within = table.labels(group).codes.astype(np.int64) * table.rows
        distinct += [len(np.unique(within + table.labels(n).codes)) for n in (*keys, *names[1:2])]
    return max(distinct, default=0) > 0.95 * table.rows
