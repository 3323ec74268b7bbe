"""The files and options being tried. They replace the workspace's only once they can be read."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from snf_app.jobs import Job
from snf_app.workspace import Workspace
from snf_core.analysis.data import PATH_KEYS, Data
from snf_core.examples import EXAMPLES
from snf_core.reading import Upload
from snf_core.reading.load import Attempt, try_loading
from snf_core.reading.roles import guess_role

DRAFT, SPARE, JOB = "data draft", "data spare files", "reading"
# The options that describe one file, and so are forgotten when another takes its place.
OPTIONS_OF = {
    "nodes": (
        "node_id",
        "nodes_header",
        "nodes_sheet",
        "duplicate_nodes",
        "exclude_nodes",
        "network",
    ),
    "dyads": ("dyads_header", "dyads_sheet", "unlisted"),
}


@dataclass(frozen=True)
class Draft:
    """`files` may hold more than `data` names. `loads` is the workspace's when this was made."""

    data: Data = field(default_factory=Data)
    files: Mapping[str, Upload] = field(default_factory=dict)
    loads: int = 0

    @property
    def uploads(self) -> dict[str, Upload]:
        used = [getattr(self.data, key) for key in PATH_KEYS]
        return {name: file for name, file in self.files.items() if name in used}

    @property
    def key(self) -> Hashable:
        """Changes when the files must be read again. Missing values are handled later."""
        return self.data.replace(missing="error"), frozenset(self.uploads.items())

    def assigned(self, role: str, name: str | None) -> "Draft":
        """With `name` as the file for `role`. A corrected file keeps its options."""
        before = getattr(self.data, role)
        if name == before:
            return self
        kept = dict(self.data)
        # An analysis that was opened without its data awaits files, whatever they are called.
        awaited = name is not None and before not in self.files
        for key in self._options_of(role) if before and not awaited else ():
            del kept[key]
        # A file that moves to another role swaps places with the file that was there.
        swapped = {key: before for key in PATH_KEYS if name and kept[key] == name}
        return replace(self, data=Data(**{**kept, **swapped, role: name}))

    def _options_of(self, role: str) -> Sequence[str]:
        if role in OPTIONS_OF:
            return OPTIONS_OF[role]
        others = [
            key for file, keys in OPTIONS_OF.items() if getattr(self.data, file) for key in keys
        ]
        return [key for key in Data.model_fields if key not in (*PATH_KEYS, *others, "missing")]


def pending(space: Workspace) -> Draft | None:
    """The draft that has not become the workspace's network, if there is one."""
    draft = space.choices.get(DRAFT)
    return draft if draft is not None and draft.loads == space.loads else None


def current(space: Workspace) -> Draft:
    loads, spare = space.choices.get(SPARE, (None, {}))
    files = {**(spare if loads == space.loads else {}), **space.uploads}
    return pending(space) or Draft(space.analysis.data, files, space.loads)


def propose(space: Workspace, draft: Draft) -> None:
    space.choices[DRAFT] = draft
    space.choices[SPARE] = (space.loads, draft.files)


def discard(space: Workspace) -> None:
    space.choices.pop(DRAFT, None)
    space.choices.pop(SPARE, None)


def change(space: Workspace, **options: Any) -> None:
    draft = current(space)
    if "link" in options:
        options = {"link_values": None, "min_weight": None, **options}
    propose(space, replace(draft, data=draft.data.replace(**options)))


def reset_options(space: Workspace) -> None:
    draft = current(space)
    propose(space, replace(draft, data=Data(**{k: getattr(draft.data, k) for k in PATH_KEYS})))


def add_files(space: Workspace, dropped: Sequence[Upload]) -> None:
    """Give each dropped file the role that it seems to have."""
    draft = current(space)
    if _is_an_example(draft):
        draft = Draft(loads=space.loads)
    replacing = draft.data.edges in draft.files and all(
        file.name not in draft.uploads for file in dropped
    )
    draft = replace(draft, files={**draft.uploads, **{file.name: file for file in dropped}})
    roles = _roles(dropped, draft)

    if replacing and {"edges", "nodes"} <= set(roles.values()):
        draft = replace(draft, data=Data())
    for role in PATH_KEYS:
        if names := [name for name, guessed in roles.items() if guessed == role]:
            draft = draft.assigned(role, names[0])
    propose(space, draft)


def _roles(dropped: Sequence[Upload], draft: Draft) -> dict[str, str]:
    in_use = {getattr(draft.data, key): key for key in PATH_KEYS}
    roles = {file.name: in_use.get(file.name) or guess_role(file) for file in dropped}
    if len(dropped) == 2 and list(roles.values()) == ["nodes", "nodes"]:
        smaller, larger = sorted(dropped, key=lambda file: len(file.content))
        return {larger.name: "edges", smaller.name: "nodes"}
    if "edges" not in roles.values() and draft.data.edges not in draft.files:
        return {name: "edges" if role == "dyads" else role for name, role in roles.items()}
    return roles


def _is_an_example(draft: Draft) -> bool:
    """An example's files must not be joined to the user's, though their ids may well match."""
    edges = draft.files.get(draft.data.edges or "")
    if edges is None:
        return False
    bundled = [path for example in EXAMPLES.values() for path in example.path.parent.iterdir()]
    return any(path.name == edges.name and path.read_bytes() == edges.content for path in bundled)


def reading(space: Workspace) -> Job[Attempt]:
    """The job that reads the current files. On success they become the workspace's network."""
    draft = current(space)

    def work(job: Job[Attempt]) -> Attempt:
        attempt = try_loading(draft.data, draft.uploads)
        if not job.stop.is_set():
            _adopt(space, draft, attempt)
        return attempt

    job = space.jobs.get(JOB)
    if job is None or job.key != draft.key:
        return space.start(JOB, work, draft.key)
    if job.result is not None:
        _adopt(space, draft, job.result)
    return job


def _adopt(space: Workspace, draft: Draft, attempt: Attempt) -> None:
    if attempt.network is not None and pending(space) is draft:
        data = draft.data.replace(missing=space.analysis.data.missing)
        space.set_data(data, draft.uploads, attempt.network)
        if pending(space) is draft:
            space.choices.pop(DRAFT, None)
