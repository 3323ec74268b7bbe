"""The [data] table: which files to read, and how."""

import codecs
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from snf_core.analysis.section import Section
from snf_core.support.errors import SNFError

Column = str | int

# The three readings of rows that have a direction, as a result's steps name them.
DIRECTED = "links keep their direction"
EITHER, BOTH = "a link needs either direction", "a link needs both directions"


class Data(Section):
    """A column is given by its name or its position from 1. What is left out is worked out."""

    edges: str | None = None
    nodes: str | None = None
    dyads: str | None = None

    source: Column | None = None
    target: Column | None = None
    node_id: Column | Literal[False] | None = None
    network: Column | None = None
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
    unmatched: Literal["error", "drop"] = "error"
    missing: Literal["error", "drop", "skip", "category"] = "error"
    unlisted: float | None = None

    layout: Literal["list", "matrix"] | None = None
    header: bool | None = None
    nodes_header: bool | None = None
    dyads_header: bool | None = None
    sheet: str | int | None = None
    nodes_sheet: str | int | None = None
    dyads_sheet: str | int | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    @property
    def paths(self) -> dict[str, str]:
        """The files that are named, by their key."""
        return {key: path for key in PATH_KEYS if (path := getattr(self, key))}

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

    @field_validator("exclude_nodes", "link_values", mode="before")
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


# The keys that hold paths, which an analysis file gives relative to itself.
PATH_KEYS = ("edges", "nodes", "dyads")
