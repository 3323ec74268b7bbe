"""The log that becomes the load report. It outlives a failure, so a page can offer the remedy."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Literal

import pandas as pd

from snf_core.analysis.data import PATH_KEYS, Data
from snf_core.network import Answer, LoadReport, Question
from snf_core.support.caution import Caution
from snf_core.support.errors import Remedy, SNFError
from snf_core.support.text import listed

Role = Literal["edges", "nodes", "dyads"]


@dataclass
class LoadLog:
    """`choices` lists the values that a [data] key can take for these files.

    `warnings` maps each warning to the key that resolves it, if one does, and `remedies` to its
    ways out. Neither they nor the `questions` name a key in their text. A warning may end with
    `advice`, and be only `about` some columns. `picks` say which part of a file gave the links.
    `digests` identifies each small file by its unpacked content. `nominations` are the columns
    that were read as such.
    `cells` measures the work of reading, and `parsed` saves a second reading its slowest part.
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
    remedies: dict[str, tuple[Remedy, ...]] = field(default_factory=dict)
    advice: dict[str, str] = field(default_factory=dict)
    about: dict[str, tuple[str, ...]] = field(default_factory=dict)
    picks: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    attributes_from_links: list[str] = field(default_factory=list)
    nominations: list[str] = field(default_factory=list)
    cells: int = 0
    parsed: dict[bytes, bytes] = field(default_factory=dict, repr=False)

    @property
    def mutual_share(self) -> float | None:
        return self.report([]).mutual_share

    def absorb(self, logs: Mapping[str, "LoadLog"]) -> None:
        """Take in the logs of several files, by name. A remark that recurs is made once."""
        first = next(iter(logs.values()))
        for kind in ("previews", "columns", "choices"):
            setattr(self, kind, getattr(first, kind) | getattr(self, kind))
        self.nominations = first.nominations
        self.cells += sum(log.cells for log in logs.values())
        self.notes += _once({name: log.notes for name, log in logs.items()})
        for joint, (name, text) in _once({n: log.warnings for n, log in logs.items()}).items():
            self.warnings[joint] = logs[name].warnings[text]
            self.remedies[joint] = logs[name].remedies[text]
            self.advice[joint] = logs[name].advice.get(text, "")
            self.about[joint] = logs[name].about.get(text, ())
        # What holds of only some files would be false of the whole.
        self.picks += [pick for pick in first.picks if all(pick in g.picks for g in logs.values())]
        for log in logs.values():
            for question in log.questions:
                self.add_question(question)

    def add_question(self, question: Question) -> None:
        if all(question.subject != earlier.subject for earlier in self.questions):
            self.questions.append(question)

    def report(self, rules: Iterable[str]) -> LoadReport:
        counts: dict[str, Any] = {name: int(count) for name, count in self.counts.items()}
        cautions = (
            *(Caution(str(each), fact=each.fact, about=each.about) for each in self.questions),
            *map(self._as_caution, self.warnings),
        )
        return LoadReport(
            files=self.files,
            columns=self.columns,
            missing=self.missing,
            notes=tuple(dict.fromkeys(self.notes)),
            warnings=tuple(caution.text for caution in cautions),
            cautions=cautions,
            questions=tuple(self.questions),
            rules=tuple(rules),
            attributes_from_links=tuple(self.attributes_from_links),
            **counts,
        )

    def _as_caution(self, warning: str) -> Caution:
        return Caution(
            _naming_keys(warning, self.warnings[warning], self.remedies[warning]),
            fact=warning.removesuffix(self.advice.get(warning, "")).rstrip(),
            about=self.about.get(warning, ()),
        )


def _naming_keys(text: str, key: str | None, remedies: tuple[Remedy, ...]) -> str:
    """For those who write analysis files, and have no control beside the text."""
    if remedies or key is None or key in PATH_KEYS:
        return " ".join([text, *map(str, remedies)])
    return f"{text} In an analysis file, the key for this is {key}."


def _once(remarks: Mapping[str, Iterable[str]]) -> dict[str, tuple[str, str]]:
    """Each remark under the names of all the files that made it, with its first file and text."""
    makers: dict[str, dict[str, str]] = {}
    for name, made in remarks.items():
        for text in made:
            makers.setdefault(text.removeprefix(name), {})[name] = text
    return {listed([*made], 2) + rest: next(iter(made.items())) for rest, made in makers.items()}


def remedy(action: str, **settings: Any) -> Remedy:
    """A way out that sets keys of [data]."""
    return Remedy(action, {f"data.{key}": value for key, value in settings.items()})


def choices(action: str, key: str, values: Iterable[str], most: int = 4) -> list[Remedy]:
    """A remedy for each of the first few values of a key. `action` has {} for the value."""
    return [remedy(action.format(quoted(v)), **{key: v}) for v in islice(values, most)]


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

    def picked(self, phrase: str) -> None:
        """Say, for a paper, which part of this file gave the links."""
        if self.role == "edges":
            self.log.picks.append(phrase)

    def warn(
        self,
        fact: str,
        key: str | None = None,
        *remedies: Remedy,
        advice: str = "",
        about: Iterable[str] = (),
    ) -> None:
        """The `fact` may be pasted into a paper, so whatever the user should do is `advice`."""
        text, log = f"{self.name}: {fact} {advice}".rstrip(), self.log
        log.warnings[text], log.remedies[text] = key, remedies
        log.advice[text], log.about[text] = advice, tuple(about)

    def ask(
        self,
        subject: str,
        text: str,
        key: str,
        *answers: Remedy,
        keep: str | Remedy,
        about: Iterable[str] = (),
    ) -> None:
        """Leave a question, unless its subject is confirmed. `keep` is the present reading.

        The text states a fact, and its last sentence asks.
        """
        if subject in self.data.confirmed:
            return
        keep = self.confirming(keep, subject) if isinstance(keep, str) else keep
        every = tuple(Answer(each.action, each.settings) for each in (*answers, keep))
        said = f"{self.name}: {text}"
        self.log.add_question(Question(subject, said, f"data.{key}", every, tuple(about)))

    def confirming(self, action: str, *subjects: str) -> Remedy:
        return remedy(action, confirmed=[*self.data.confirmed, *subjects])

    def quietly(self) -> "File":
        """The same file, for a look at it that leaves no remarks."""
        return replace(self, log=LoadLog())

    def error(self, text: str, key: str | None = None, *remedies: Remedy) -> SNFError:
        error = SNFError(
            f"{self.name}: {text}", option=f"data.{key or self.role}", remedies=remedies
        )
        error.args = (_naming_keys(error.cause, key, remedies),)
        return error

    def no_rows(self, lack: str) -> SNFError:
        if self.role == "edges":
            return self.error(
                f"{lack}, so there are no links. A network without links says nothing of how "
                "they form. Check that this is the right file, and that no filter emptied it."
            )
        return self.error(f"{lack}. Export it again.")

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
