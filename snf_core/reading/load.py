"""A delimited edge list and node table to a `Network`."""

import gzip
import io
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from snf_core.analysis.data import Data
from snf_core.errors import SNFError
from snf_core.network import LoadReport, Network


@dataclass(frozen=True)
class Upload:
    """A file held in memory."""

    name: str
    content: bytes


def read_network(edges: Any, nodes: Any = None, **options: Any) -> Network:
    """Read a network. The options are the keys of [data]."""
    return _build(_table(edges), None if nodes is None else _table(nodes), Data(**options))


def load_network(data: Data, uploads: Mapping[str, Upload] | None = None) -> Network:
    """Read the files that `data` names, from `uploads` if given and else from the disk."""
    if not data.edges:
        raise SNFError("No edge list is given. Add one.", option="data.edges")
    edges, nodes = (
        _table(name if uploads is None else uploads[name]) if name else None
        for name in (data.edges, data.nodes)
    )
    return _build(edges, nodes, data)


def _table(source: Any) -> pd.DataFrame:
    if isinstance(source, pd.DataFrame):
        return source
    content = source.content if isinstance(source, Upload) else Path(source).read_bytes()
    if content[:2] == b"\x1f\x8b":
        content = gzip.decompress(content)
    first = content[:4096].decode("utf-8-sig", "replace").splitlines()[0]
    sep = next((mark for mark in "\t;," if mark in first), " ")
    if not any(cell.isdigit() for cell in first.split(sep)):
        return pd.read_csv(io.BytesIO(content), sep=sep)
    frame = pd.read_csv(io.BytesIO(content), sep=sep, header=None)
    return frame.rename(columns=lambda position: f"column {position + 1}")


def _column(frame: pd.DataFrame, key: str | int) -> pd.Series:
    return frame.iloc[:, key - 1] if isinstance(key, int) else frame[key]


def _build(edges: Any, nodes: pd.DataFrame | None, data: Data) -> Network:
    ends = np.column_stack([_column(edges, data.source or 1), _column(edges, data.target or 2)])
    seen = np.unique(ends)
    if nodes is None:
        nodes = pd.DataFrame({"id": seen})
    key = data.node_id or max(nodes, key=lambda name: pd.Index(seen).isin(nodes[name]).sum())
    id_name = _column(nodes, key).name
    if nodes[id_name].duplicated().any() and data.duplicate_nodes == "error":
        raise SNFError("An id is repeated. Set duplicate_nodes.", option="data.duplicate_nodes")
    keep = "last" if data.duplicate_nodes == "last" else "first"
    nodes = nodes.drop_duplicates(id_name, keep=keep).sort_values(id_name).reset_index(drop=True)
    ends = pd.Index(nodes[id_name]).get_indexer(ends.reshape(-1)).reshape(-1, 2)
    if (ends < 0).any():
        raise SNFError("An edge end is not in the node table. Add it.", option="data.unmatched")
    ends, n = ends[ends[:, 0] != ends[:, 1]], len(nodes)
    code = ends.min(axis=1) * n + ends.max(axis=1)
    pairs, records = np.unique(code, return_counts=True)
    pairs = pairs[records >= data.min_records]
    if data.symmetrize == "both":
        forward = ends[:, 0] < ends[:, 1]
        pairs = pairs[np.isin(pairs, code[forward]) & np.isin(pairs, code[~forward])]
    ids = pd.Index(nodes[id_name].astype(str))
    nodes = nodes.astype(dict.fromkeys(nodes.select_dtypes(bool), "int64"))
    links = np.column_stack(np.divmod(pairs, n)).astype(np.int32)
    network = Network(ids, links, nodes, report=LoadReport(rows=len(edges)))
    return network.keeping(~ids.isin(data.exclude_nodes))
