"""The [data] table: which files to read, and how."""

import codecs
import re
from collections.abc import Callable
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from snf_core.analysis.network_names import names_of_networks
from snf_core.analysis.section import Label, Section
from snf_core.support.errors import SNFError

Column = str | int

# The three readings of rows that have a direction, as a result's steps name them.
DIRECTED = "links keep their direction"
EITHER, BOTH = "a link needs either direction", "a link needs both directions"


class Data(Section):
    """A column is given by its name or its position from 1. What is left out is worked out."""

    edges: str | tuple[str, ...] | None = None
    nodes: str | None = None
    dyads: str | None = None
    label: Label = None

    source: Column | None = None
    target: Column | None = None
    nominations: tuple[Column, ...] = ()
    node_id: Column | Literal[False] | None = None
    network: Column | None = None
    network_names: tuple[str, ...] | None = None
    cross_links: Literal["error", "drop"] = "error"

    link: Column | Literal[False] | None = None
    link_values: tuple[str, ...] | None = None
    min_weight: float | None = None
    min_records: int = Field(default=1, ge=1)
    symmetrize: Literal["either", "both"] = "either"
    directed: bool = False
    relation: str | int | None = None

    exclude_nodes: tuple[str, ...] = ()
    duplicate_nodes: Literal["error", "first", "last"] = "error"
    unmatched: Literal["error", "drop", "keep"] = "error"
    missing_codes: tuple[int | float | str, ...] = ()
    missing: Literal["error", "drop", "skip", "category"] = "error"
    unlisted: float | None = None

    layout: Literal["list", "matrix", "adjacency"] | None = None
    header: bool | None = None
    nodes_header: bool | None = None
    dyads_header: bool | None = None
    sheet: str | int | None = None
    nodes_sheet: str | int | None = None
    dyads_sheet: str | int | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    @property
    def paths(self) -> dict[str, str | tuple[str, ...]]:
        """The files that are named, by their key."""
        return {key: path for key in PATH_KEYS if (path := getattr(self, key))}

    @property
    def files(self) -> list[str]:
        return [path for key in PATH_KEYS for path in self.files_of(key)]

    def files_of(self, key: str) -> tuple[str, ...]:
        paths = getattr(self, key) or ()
        return (paths,) if isinstance(paths, str) else paths

    def with_paths(self, change: Callable[[str], str]) -> Self:
        """Each path after `change`. Networks that are named after their files keep their names."""
        moved = {
            key: change(path) if isinstance(path, str) else tuple(map(change, path))
            for key, path in self.paths.items()
        }
        names = self.network_names
        if names is None and isinstance(self.edges, tuple):
            before = names_of_networks(self.edges)
            names = None if before == names_of_networks(moved["edges"]) else before
        return self.replace(**moved, network_names=names)

    @property
    def link_rules(self) -> list[str]:
        """What a link needs under these settings, as phrases."""
        weight = f"a link needs a weight of {self.min_weight or 0:g} or more"
        rules = {
            f"a link needs {self.min_records:,} records": self.min_records > 1,
            BOTH: self.symmetrize == "both",
            DIRECTED: self.directed,
            weight: self.min_weight is not None,
        }
        return [rule for rule, applies in rules.items() if applies]

    @model_validator(mode="after")
    def _one_reading(self) -> Self:
        if self.directed and self.symmetrize == "both":
            raise SNFError(
                'directed = true keeps each direction, and symmetrize = "both" merges them. Remove '
                "one of the two.",
                option="data.directed",
            )
        return self

    @field_validator("edges")
    @classmethod
    def _each_file_once(cls, paths: Any) -> Any:
        if isinstance(paths, tuple) and len(set(paths)) < len(paths):
            raise SNFError("A file is listed twice. List each network once.")
        return paths or None if isinstance(paths, tuple) else paths

    @field_validator("nominations", mode="before")
    @classmethod
    def _one_is_a_list(cls, columns: Any) -> Any:
        return (columns,) if isinstance(columns, str | int) else columns

    @field_validator("missing_codes", mode="before")
    @classmethod
    def _numbers_as_numbers(cls, codes: Any) -> Any:
        texts = [text.strip().replace("−", "-") for text in cls._as_text(codes) or ()]
        return tuple(
            (float(text) if float(text) % 1 else int(float(text)))
            if re.fullmatch(r"-?\d{1,15}(\.\d+)?", text)
            else text
            for text in texts
        )

    @field_validator("exclude_nodes", "link_values", "network_names", mode="before")
    @classmethod
    def _as_text(cls, values: Any) -> Any:
        if values is None:
            return None
        several = hasattr(values, "__iter__") and not isinstance(values, str)
        return tuple(str(value) for value in (values if several else [values]))

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            # Encoding a string refuses codecs that are not for text, such as zlib.
            "".encode(codecs.lookup(name or "utf-8").name)
        except (LookupError, ValueError):
            raise SNFError(
                f'Unknown encoding "{name}". Use a name such as "utf-8" or "windows-1252".'
            ) from None
        return name


def numbered_position(name: str) -> int | None:
    """A column that was known as "column 3" is still found once its header is read."""
    found = re.fullmatch(r"column (\d{1,5})", name)
    return int(found[1]) if found else None


# The keys that hold paths, which an analysis file gives relative to itself.
PATH_KEYS = ("edges", "nodes", "dyads")
