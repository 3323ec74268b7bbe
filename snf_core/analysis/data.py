"""The [data] table: which files to read, and how."""

import codecs
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from snf_core.analysis.expression import Expression
from snf_core.analysis.network_names import names_of_networks
from snf_core.analysis.section import Label, Section
from snf_core.support.errors import Remedy, SNFError

Column = str | int
Code = int | float | str
# In a table of missing codes, these stand for all columns and for the ends of links.
EVERY_COLUMN, ENDS = "*", "ends"

# The three readings of rows that have a direction, as a result's steps name them.
DIRECTED = "links keep their direction"
EITHER, BOTH = "a link needs either direction", "a link needs both directions"
RESPONDENTS = "only the respondents and the links among them are used"
# How the certified set and the logit treat nodes that lack a value. The estimate leaves them out.
UNTESTED, NOT_TESTED = "left untested", "not tested"
AS_FRIENDS_ONLY = (
    "They count as common friends, and their own pairs are not tested. That is valid if being in "
    "this table has nothing to do with a node's links."
)


class _CodesByColumn(dict):
    """Hashable, as the settings that hold it are."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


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

    where: str | None = None
    link: Column | Literal[False] | None = None
    link_values: tuple[str, ...] | None = None
    min_weight: float | None = None
    min_records: int = Field(default=1, ge=1)
    symmetrize: Literal["either", "both"] = "either"
    directed: bool = False
    relation: str | int | None = None

    respondents: str | StrictBool | None = None
    exclude_nodes: tuple[str, ...] = ()
    duplicate_nodes: Literal["error", "first", "last"] = "error"
    unmatched: Literal["error", "drop", "keep"] = "error"
    missing_codes: tuple[Code, ...] | dict[str, tuple[Code, ...]] = ()
    missing: Literal["error", "drop", "skip", "category", "fill"] = "error"
    unlisted: float | None = None
    merge_spellings: tuple[str, ...] = ()
    confirmed: tuple[str, ...] = ()

    layout: Literal["list", "matrix", "adjacency"] | None = None
    header: bool | None = None
    nodes_header: bool | None = None
    dyads_header: bool | None = None
    skip_rows: int | None = Field(default=None, ge=0)
    nodes_skip_rows: int | None = Field(default=None, ge=0)
    dyads_skip_rows: int | None = Field(default=None, ge=0)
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

    def following(self, remedy: Remedy) -> Self:
        """The settings after a remedy, such as the answer to a question of reading."""
        kept = dict(self) | {k.removeprefix("data."): v for k, v in remedy.settings.items()}
        return type(self)(**{key: value for key, value in kept.items() if value is not None})

    @property
    def codes_by_column(self) -> Mapping[str, tuple[Code, ...]]:
        codes = self.missing_codes
        return codes if isinstance(codes, dict) else {EVERY_COLUMN: codes}

    def codes_in(self, *columns: str) -> tuple[Code, ...]:
        """The missing codes of every column, and those of these columns."""
        by_column = self.codes_by_column
        return tuple(code for name in (EVERY_COLUMN, *columns) for code in by_column.get(name, ()))

    def codes_with(self, more: Mapping[str, Iterable[Code]]) -> list[Code] | dict[str, list[Code]]:
        """A value for `missing_codes` that has these codes too."""
        table = {name: list(codes) for name, codes in self.codes_by_column.items() if codes}
        for name, codes in more.items():
            table[name] = list(dict.fromkeys([*table.get(name, ()), *_as_codes(codes)]))
        return table[EVERY_COLUMN] if list(table) == [EVERY_COLUMN] else table

    @property
    def link_rules(self) -> list[str]:
        """What a link needs under these settings, as phrases."""
        least = f"of {self.min_weight:g} or more" if self.min_weight else "above 0"
        rules = {
            f"only rows with {self.where} are read": self.where is not None,
            f"a link needs {self.min_records:,} records": self.min_records > 1,
            BOTH: self.symmetrize == "both",
            DIRECTED: self.directed,
            f"a link needs a weight {least}": self.min_weight is not None,
        }
        return [rule for rule, applies in rules.items() if applies]

    @model_validator(mode="after")
    def _one_reading(self) -> Self:
        if self.directed and self.symmetrize == "both":
            raise SNFError(
                "Links cannot both keep their direction and need both directions.",
                option="data.directed",
                remedies=[
                    Remedy("Keep each direction", {"data.symmetrize": None}),
                    Remedy("Link only the pairs that go both ways", {"data.directed": None}),
                ],
            )
        return self

    @field_validator("edges")
    @classmethod
    def _each_file_once(cls, paths: Any) -> Any:
        if isinstance(paths, tuple) and len(set(paths)) < len(paths):
            raise SNFError("A file is listed twice. List each network once.")
        return paths or None if isinstance(paths, tuple) else paths

    @field_validator("respondents")
    @classmethod
    def _false_is_everyone(cls, given: str | bool | None) -> str | bool | None:
        return given or None

    @field_validator("nominations", mode="before")
    @classmethod
    def _one_is_a_list(cls, columns: Any) -> Any:
        return (columns,) if isinstance(columns, str | int) else columns

    @field_validator("missing_codes", mode="before")
    @classmethod
    def _numbers_as_numbers(cls, codes: Any) -> Any:
        if isinstance(codes, Mapping):
            return {str(name): _as_codes(own) for name, own in codes.items()} or ()
        return _as_codes(codes)

    @field_validator("missing_codes")
    @classmethod
    def _hashable(cls, codes: Any) -> Any:
        return _CodesByColumn(codes) if isinstance(codes, dict) else codes

    @field_validator(
        "exclude_nodes",
        "link_values",
        "network_names",
        "merge_spellings",
        "confirmed",
        mode="before",
    )
    @classmethod
    def _as_text(cls, values: Any) -> Any:
        return None if values is None else _as_texts(values)

    @field_validator("where")
    @classmethod
    def _parses(cls, formula: str | None) -> str | None:
        if formula is None or not formula.strip():
            return None
        if not Expression(formula).is_condition:
            raise SNFError("The formula must be true or false of a row, as year == 2018 is.")
        return formula.strip()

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


def _as_texts(values: Any) -> tuple[str, ...]:
    several = hasattr(values, "__iter__") and not isinstance(values, str)
    return tuple(str(value) for value in (values if several else [values]))


def _as_codes(codes: Any) -> tuple[Code, ...]:
    texts = [text.strip().replace("−", "-") for text in _as_texts(() if codes is None else codes)]
    return tuple(
        (float(text) if float(text) % 1 else int(float(text)))
        if re.fullmatch(r"-?\d{1,15}(\.\d+)?", text)
        else text
        for text in texts
    )


def numbered_position(name: str) -> int | None:
    """A column that was known as "column 3" is still found once its header is read."""
    found = re.fullmatch(r"column (\d{1,5})", name)
    return int(found[1]) if found else None


# The keys that hold paths, which an analysis file gives relative to itself.
PATH_KEYS = ("edges", "nodes", "dyads")
