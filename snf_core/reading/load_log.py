"""The log that becomes the load report. It outlives a failure, so a page can offer the remedy."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

import pandas as pd

from snf_core.analysis.data import Data
from snf_core.network import LoadReport
from snf_core.support.errors import SNFError
from snf_core.support.text import listed

Role = Literal["edges", "nodes", "dyads"]


@dataclass
class LoadLog:
    """`choices` lists the values that a [data] key can take for these files.

    `warnings` maps each warning to the key that resolves it, if one does. `digests` identifies each
    small file by its unpacked content. `nominations` are the columns that were read as such, and
    `unanswered` the nodes whose row of a matrix is missing.
    """

    files: dict[str, str] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)
    previews: dict[str, pd.DataFrame] = field(default_factory=dict)
    columns: dict[str, str] = field(default_factory=dict)
    choices: dict[str, list[str]] = field(default_factory=dict)
    counts: Counter[str] = field(default_factory=Counter)
    missing: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: dict[str, str | None] = field(default_factory=dict)
    attributes_from_links: list[str] = field(default_factory=list)
    nominations: list[str] = field(default_factory=list)
    unanswered: list[str] = field(default_factory=list)

    @property
    def mutual_share(self) -> float | None:
        return self.report([]).mutual_share

    def absorb(self, logs: Mapping[str, "LoadLog"]) -> None:
        """Take in the logs of several files, by name. A remark that recurs is made once."""
        first = next(iter(logs.values()))
        for kind in ("previews", "columns", "choices"):
            setattr(self, kind, getattr(first, kind) | getattr(self, kind))
        self.nominations = first.nominations
        notes = _once({name: dict.fromkeys(log.notes) for name, log in logs.items()})
        self.notes += notes
        self.warnings |= _once({name: log.warnings for name, log in logs.items()})

    def report(self, rules: Iterable[str]) -> LoadReport:
        counts: dict[str, Any] = {name: int(count) for name, count in self.counts.items()}
        return LoadReport(
            files=self.files,
            columns=self.columns,
            missing=self.missing,
            notes=tuple(dict.fromkeys(self.notes)),
            warnings=tuple(self.warnings),
            rules=tuple(rules),
            attributes_from_links=tuple(self.attributes_from_links),
            **counts,
        )


def _once(remarks: Mapping[str, Mapping[str, str | None]]) -> dict[str, str | None]:
    makers: dict[tuple[str, str | None], list[str]] = {}
    for name, made in remarks.items():
        for text, key in made.items():
            makers.setdefault((text.removeprefix(name), key), []).append(name)
    return {listed(names, 2) + text: key for (text, key), names in makers.items()}


@dataclass(frozen=True)
class File:
    """One input as it is being read: the settings for it, and where its remarks go."""

    name: str
    role: Role
    data: Data
    log: LoadLog

    def key(self, setting: str) -> str:
        """The [data] key of a setting that each file has for itself, such as its sheet."""
        return setting if self.role == "edges" else f"{self.role}_{setting}"

    def setting(self, setting: str) -> Any:
        return getattr(self.data, self.key(setting))

    def describe(self, form: str) -> None:
        described = self.log.files.get(self.role, self.name + ":").removesuffix(".")
        self.log.files[self.role] = f"{described}{'' if described[-1] == ':' else ','} {form}"

    def note(self, text: str) -> None:
        self.log.notes.append(f"{self.name}: {text}")

    def warn(self, text: str, key: str | None = None) -> None:
        self.log.warnings[f"{self.name}: {text}"] = key

    def error(self, text: str, key: str | None = None) -> SNFError:
        return SNFError(f"{self.name}: {text}", option=f"data.{key or self.role}")

    def two_mode(self, evidence: str) -> SNFError:
        return self.error(
            f"{evidence}, so it is a two-mode network, which joins two kinds of node. The model "
            "needs one kind, any two of which could link. Give the links among one kind."
        )

    def damaged(self, form: str) -> SNFError:
        return self.error(
            f"this {form} is cut off or damaged. Export or download it again, or save it as CSV."
        )


def counted(count: Any, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(text: object) -> str:
    shown = re.sub(r"[\x00-\x1f]", lambda found: repr(found[0])[1:-1], str(text))
    return f'"{shown[:77]}…"' if len(shown) > 80 else f'"{shown}"'


def examples(values: Iterable[object], most: int = 5) -> str:
    first = list(islice(values, most + 1))
    return ", ".join(map(quoted, first[:most])) + (", …" if len(first) > most else "")
