"""A survey's table of nominations: one row a node, with friend1, friend2, … beside it."""

import re

import numpy as np
import pyarrow as pa

from snf_core.reading.guessing.codes import CODE, code_texts
from snf_core.reading.guessing.ids import id_labels, match, respelled
from snf_core.reading.guessing.pairs import Pairs, alike_in_labels, pooled
from snf_core.reading.load_log import examples, quoted
from snf_core.reading.table import Table, among, matches
from snf_core.reading.vocabulary import (
    NO_NODE,
    ROW_NAME,
    is_id_name,
    named_ends,
    nomination_columns,
    numbered_groups,
    plain,
)

GENDER_MARKS = (r"(fe)?male|girl|boy|(wo)?m[ae]n", r"\b[mfbg]", r"[mfbg]\b")


def nominated_pairs(table: Table) -> Pairs | None:
    """The nominations in the columns that the user gave, or whose names say what they are."""
    file, data = table.file, table.file.data
    if file.role != "edges":
        return None
    if data.nominations:
        return _pairs(table, [table.pick(column, "nominations") for column in data.nominations])
    slots = nomination_columns(table.names) if table.named else []
    if not slots or data.target is not None:
        return None
    others = [group for group in _groups_of_ids(table) if not set(group) & set(slots)]
    alike = [group for group in others if _one_question([slots, group])]
    if rest := [name for group in others if group not in alike for name in group]:
        file.warn(
            f"{examples(rest)} hold ids too, and were not read as links. To use them, list every "
            "column that makes a link in nominations.",
            "nominations",
        )
    return _pairs(table, [*slots, *(name for group in alike for name in group)])


def nominations_by_content(table: Table) -> Pairs | None:
    """Numbered columns, of any name, that hold the ids of other rows."""
    file, data = table.file, table.file.data
    stated = data.target is not None or data.layout is not None
    if file.role != "edges" or stated or not table.named or named_ends(table.names):
        return None
    groups = _groups_of_ids(table)
    slots = [name for group in groups for name in group]
    # Two full columns beside a row number are the ends of an edge list.
    full = not any(among(table.labels(name).texts, NO_NODE).any() for name in slots[:2])
    if not slots or (len(slots) == 2 and full):
        return None
    if not _one_question(groups):
        file.log.choices["nominations"] = table.names
        raise file.error(
            f"several groups of columns hold ids ({examples(group[0] for group in groups)} and "
            "those after each). List the columns that make a link in nominations.",
            "nominations",
        )
    return _pairs(table, slots)


def _ego(table: Table, slots: list[str]) -> str | None:
    if table.file.data.source is not None:
        return table.pick(table.file.data.source, "source")
    rest = [name for name in table.names if name not in (*slots, ROW_NAME)]
    return next(filter(is_id_name, rest), rest[0] if rest else None)


def _groups_of_ids(table: Table) -> list[list[str]]:
    groups = list(numbered_groups(table.names).values())
    ego = _ego(table, [name for group in groups for name in group]) if groups else None
    if ego is None:
        return []
    egos = table.labels(ego).texts
    if 2 * len(egos) < table.rows and table.file.data.network is None:
        return []
    return [group for group in groups if _holds_ids(table, group, egos)]


def _holds_ids(table: Table, group: list[str], egos: pa.Array) -> bool:
    """Answers on a scale from 1 to 5 are among the ids too, but are few."""
    values = pooled([table.labels(name) for name in group])[0]
    values = values.filter(~among(values, NO_NODE | code_texts(table.file)))
    known = match(respelled(values).unique(), egos) >= 0
    strangers = (~known).sum() - matches(values, CODE.pattern).sum()
    varied = known.sum() >= max(3, 0.3 * len(egos)) and (known.sum() > 10 or len(egos) <= 12)
    by_size = matches(values, r"\d\d?").all()
    return bool(
        known.sum() > max(strangers, 1) and (varied or not by_size) and _no_loops(table, group)
    )


def _no_loops(table: Table, group: list[str]) -> bool:
    """Nobody names the same person twice, as answers in two waves often do."""
    ids, (one, other) = pooled([table.labels(name) for name in group[:2]])
    real = ~(among(ids, NO_NODE | code_texts(table.file) | {"0"}) | matches(ids, CODE.pattern))
    return bool(((one == other) & real[one]).sum() <= 0.05 * real[one].sum())


def _one_question(groups: list[list[str]]) -> bool:
    """Whether the groups differ only by a mark for male or female friends."""

    def readings(name: str) -> set[str]:
        stem = re.sub(r"[\W\d_]+", " ", name.casefold())
        marks = (found for pattern in GENDER_MARKS for found in re.finditer(pattern, stem))
        return {plain(stem), *(plain(stem[: m.start()] + stem[m.end() :]) for m in marks)}

    return bool(set.intersection(*(readings(group[0]) for group in groups)))


def _pairs(table: Table, slots: list[str]) -> Pairs:
    """The columns that are left are the file's own node table."""
    file, ego = table.file, _ego(table, slots)
    file.log.choices["nominations"] = table.names
    if ego is None or ego in slots:
        raise file.error(
            "one column must say who made the nominations. Leave it out of nominations.",
            "nominations",
        )
    file.log.choices["source"] = [name for name in table.names if name not in (*slots, ROW_NAME)]
    table = alike_in_labels(table, [ego, *slots])
    ids, (egos, *alters) = pooled([id_labels(table, name) for name in (ego, *slots)])
    source, target = np.tile(egos, len(slots)), np.concatenate(alters)
    unused = among(ids, NO_NODE | code_texts(file))
    unused[egos] = False
    filled = np.flatnonzero(~unused[target])
    place = np.cumsum(~unused) - 1
    file.log.columns["source"], file.log.nominations = ego, slots
    file.describe("nominations")
    file.note(f"each {quoted(ego)} is linked to the ids in {examples(slots, 10)}.")
    return Pairs(
        ids.filter(~unused),
        place[source[filled]],
        place[target[filled]],
        Table(file, {ROW_NAME: pa.chunked_array([filled % table.rows])}),
        nodes=table.without(*slots),
        known_by=ego,
    )
