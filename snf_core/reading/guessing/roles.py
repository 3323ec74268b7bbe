"""Telling an edge list from a node table, for files that arrive together."""

from snf_core.analysis.data import Data
from snf_core.reading import limits, vocabulary
from snf_core.reading.formats.files import read_file
from snf_core.reading.formats.sources import Upload, parts_named_for
from snf_core.reading.guessing.matrix import matrix_pairs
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
        table = read_file(upload, File(upload.name, "edges", Data(), LoadLog()))
        if (
            not isinstance(table, Table)
            or table.named_like(vocabulary.LINK_NAMES)
            or vocabulary.nomination_columns(table.names)
        ):
            return "edges"
        if matrix_pairs(table) is None and _has_a_row_a_node(table):
            return "nodes"
    except SNFError:
        return "edges"
    return "dyads" if named == ["dyads"] else "edges"


def _has_a_row_a_node(table: Table) -> bool:
    if table.named and vocabulary.named_ends(table.names):
        return False
    names = [name for name in table.names if name != vocabulary.ROW_NAME]
    keys = [*names[:1], *(name for name in names if vocabulary.is_id_name(name))]
    return any(len(table.labels(name).texts) > 0.95 * table.rows for name in keys)
