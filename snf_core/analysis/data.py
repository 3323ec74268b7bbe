"""The [data] table: which files to read, and how."""

from typing import Literal

from snf_core.analysis.section import Section

Column = str | int


class Data(Section):
    edges: str | None = None
    nodes: str | None = None
    source: Column | None = None
    target: Column | None = None
    node_id: Column | None = None
    min_records: int = 1
    exclude_nodes: tuple[str, ...] = ()
    symmetrize: Literal["either", "both"] = "either"
    duplicate_nodes: Literal["error", "first", "last"] = "error"
    network: Column | None = None
    missing: Literal["error", "drop", "skip", "category"] = "error"


# The keys that hold paths, which an analysis file gives relative to itself.
PATH_KEYS = ("edges", "nodes")
