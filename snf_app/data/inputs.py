"""The files and options being tried. They replace the workspace's only once they can be read."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from snf_app.jobs import Job
from snf_app.workspace import PENDING_FILES, Workspace
from snf_core.analysis.data import PATH_KEYS, Data
from snf_core.analysis.network_names import looks_like_waves, numbered_family
from snf_core.examples import EXAMPLES
from snf_core.reading import Upload
from snf_core.reading.guessing.roles import guess_role
from snf_core.reading.load import Attempt, try_loading

SPARE, JOB = "data spare files", "reading"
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
class Inputs:
    """`files` may hold more than `data` names. `loads` is the workspace's when this was made."""

    data: Data = field(default_factory=Data)
    files: Mapping[str, Upload] = field(default_factory=dict)
    loads: int = 0

    @property
    def uploads(self) -> dict[str, Upload]:
        used = set(self.data.files)
        return {name: file for name, file in self.files.items() if name in used}

    @property
    def unused(self) -> list[str]:
        return [name for name in self.files if name not in self.data.files]

    @property
    def has_links(self) -> bool:
        return any(name in self.files for name in self.data.files_of("edges"))

    @property
    def networks_on_offer(self) -> list[tuple[str, ...]]:
        """The groups of files that could be the links of one network each."""
        free = [name for name in self.files if name not in (self.data.nodes, self.data.dyads)]
        groups = (self.data.files_of("edges"), numbered_family(free), sorted(free))
        return list({frozenset(g): tuple(g) for g in reversed(groups) if len(g) > 1}.values())

    @property
    def key(self) -> Hashable:
        """Changes when the files must be read again. Missing values are handled later."""
        return self.data.replace(missing="error", label=None), frozenset(self.uploads.items())

    def assigned(self, role: str, name: str | tuple[str, ...] | None) -> "Inputs":
        """With `name` as the file for `role`. A corrected file keeps its options."""
        before = getattr(self.data, role)
        if name == before:
            return self
        kept = dict(self.data)
        # An analysis that was opened without its data awaits files, whatever they are called.
        earlier = self.data.files_of(role)
        awaited = name is not None and not set(earlier) <= set(self.files)
        # One more village is read like the others.
        grown = isinstance(name, tuple) and len(earlier) > 1 and set(earlier) <= set(name)
        for key in self._options_of(role) if before and not (awaited or grown) else ():
            del kept[key]
        if role == "edges":
            kept["network_names"] = None
        elif isinstance(self.data.edges, tuple):
            kept["edges"] = tuple(file for file in self.data.edges if file != name)
        # A file that moves to another role swaps places with the file that was there.
        single = before if isinstance(before, str) else None
        swapped = {key: single for key in PATH_KEYS if name and kept[key] == name}
        return replace(self, data=Data(**{**kept, **swapped, role: name}))

    def _options_of(self, role: str) -> Sequence[str]:
        if role in OPTIONS_OF:
            return OPTIONS_OF[role]
        others = [
            key for file, keys in OPTIONS_OF.items() if getattr(self.data, file) for key in keys
        ]
        return [key for key in Data.model_fields if key not in (*PATH_KEYS, *others, "missing")]


def pending(space: Workspace) -> Inputs | None:
    """The inputs that have not become the workspace's network, if there are any."""
    return space.choices.get(PENDING_FILES) if space.files_pending else None


def current(space: Workspace) -> Inputs:
    loads, spare = space.choices.get(SPARE, (None, {}))
    files = {**(spare if loads == space.loads else {}), **space.uploads}
    return pending(space) or Inputs(space.analysis.data, files, space.loads)


def propose(space: Workspace, inputs: Inputs) -> None:
    space.choices[PENDING_FILES] = inputs
    space.choices[SPARE] = (space.loads, inputs.files)


def discard(space: Workspace) -> None:
    space.choices.pop(PENDING_FILES, None)
    space.choices.pop(SPARE, None)


def change(space: Workspace, **options: Any) -> None:
    inputs = current(space)
    if "link" in options:
        options = {"link_values": None, "min_weight": None, **options}
    propose(space, replace(inputs, data=inputs.data.replace(**options)))


def reset_options(space: Workspace) -> None:
    inputs = current(space)
    propose(space, replace(inputs, data=Data(**{k: getattr(inputs.data, k) for k in PATH_KEYS})))


def add_files(space: Workspace, dropped: Sequence[Upload]) -> None:
    """Give each dropped file the role that it seems to have."""
    inputs = current(space)
    if _is_an_example(inputs):
        inputs = Inputs(loads=space.loads)
    replacing = inputs.has_links and all(file.name not in inputs.uploads for file in dropped)
    inputs = replace(inputs, files={**inputs.uploads, **{file.name: file for file in dropped}})
    roles = _roles(dropped, inputs)

    if replacing and {"edges", "nodes"} <= set(roles.values()):
        inputs = replace(inputs, data=Data(), files={file.name: file for file in dropped})
    for role in PATH_KEYS:
        if names := [name for name, guessed in roles.items() if guessed == role]:
            inputs = inputs.assigned(role, _links(names, inputs) if role == "edges" else names[0])
    # The file that gave way is forgotten, unless it may be another village.
    kept = {*roles, *inputs.data.files, *numbered_family(list(inputs.files))}
    propose(space, replace(inputs, files={n: f for n, f in inputs.files.items() if n in kept}))


def _links(names: list[str], inputs: Inputs) -> str | tuple[str, ...]:
    """Files that differ only in a number are a network each."""
    earlier = inputs.data.edges if isinstance(inputs.data.edges, tuple) else ()
    if earlier and set(names) <= set(earlier):
        return earlier
    family = numbered_family([*earlier, *names])
    return tuple(family) if set(family) & set(names) and not looks_like_waves(family) else names[0]


def _roles(dropped: Sequence[Upload], inputs: Inputs) -> dict[str, str]:
    roles = {name: key for key in PATH_KEYS for name in inputs.data.files_of(key)}
    family = numbered_family([file.name for file in dropped if file.name not in roles])
    family = family if len(family) > 2 else []
    for file in dropped:
        if file.name not in roles:
            # One look serves for all 75 villages.
            alike = family if file.name in family else [file.name]
            roles |= dict.fromkeys(alike, guess_role(file))
    roles = {file.name: roles[file.name] for file in dropped}
    if len(dropped) == 2 and list(roles.values()) == ["nodes", "nodes"]:
        smaller, larger = sorted(dropped, key=lambda file: len(file.content))
        return {larger.name: "edges", smaller.name: "nodes"}
    if "edges" not in roles.values() and not inputs.has_links:
        return {name: "edges" if role == "dyads" else role for name, role in roles.items()}
    return roles


def _is_an_example(inputs: Inputs) -> bool:
    """An example's files must not be joined to the user's, though their ids may well match."""
    edges = inputs.files.get(str(inputs.data.edges))
    if edges is None:
        return False
    bundled = [path for example in EXAMPLES.values() for path in example.path.parent.iterdir()]
    return any(path.name == edges.name and path.read_bytes() == edges.content for path in bundled)


def reading(space: Workspace) -> Job[Attempt]:
    """The job that reads the current files. On success they become the workspace's network."""
    inputs = current(space)

    def work(job: Job[Attempt]) -> Attempt:
        attempt = try_loading(inputs.data, inputs.uploads)
        if not job.stop.is_set():
            _adopt(space, inputs, attempt)
        return attempt

    job = space.jobs.get(JOB)
    if job is None or job.key != inputs.key:
        return space.start(JOB, work, inputs.key)
    if job.result is not None:
        _adopt(space, inputs, job.result)
    return job


def _adopt(space: Workspace, inputs: Inputs, attempt: Attempt) -> None:
    if attempt.network is not None and pending(space) is inputs:
        data = inputs.data.replace(missing=space.analysis.data.missing)
        space.set_data(data, inputs.uploads, attempt.network)
        if pending(space) is inputs:
            space.choices.pop(PENDING_FILES, None)
