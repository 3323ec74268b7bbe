"""The log that becomes the load report. It outlives a failure, so a page can offer the remedy."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Literal

import pandas as pd

from snf_core.analysis.data import Data
from snf_core.network import LoadReport
from snf_core.support.errors import SNFError

Role = Literal["edges", "nodes", "dyads"]


@dataclass
class LoadLog:
    """`choices` lists the values that a [data] key can take for these files.

    `warnings` maps each warning to the key that resolves it, if one does. `digests` identifies each
    small file by its unpacked content.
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

    @property
    def mutual_share(self) -> float | None:
        return self.report([]).mutual_share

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
