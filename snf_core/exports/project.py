"""The project file: data, analysis and results in one zip, which reopens anywhere.

Nothing is ever unpacked to disk, and a path inside a project only names a member of the zip.
"""

import io
import json
import os
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

from pydantic import BaseModel, Field

from snf_core.analysis import Analysis
from snf_core.exports import result_file
from snf_core.exports.inputs import file_names, renamed, versions
from snf_core.reading import Upload
from snf_core.results import ConfidenceSet
from snf_core.support import limits
from snf_core.support.errors import LimitError, SNFError

FORMAT = 1
KIND = "snf-explorer project"
MAX_BYTES = 2_000_000_000
MAX_TEXT_BYTES = 50_000_000
MAX_RESULTS = 50

_MANIFEST = "project.json"
_ANALYSIS = "analysis.toml"
_MAX_GRID_BYTES = 8 * limits.ACCEPTED_POINTS
_DAMAGE = (ValueError, KeyError, EOFError, OSError, RuntimeError, zipfile.BadZipFile, zlib.error)


class _Manifest(BaseModel):
    kind: str = KIND
    format: int = FORMAT
    versions: dict[str, str]
    seed: int
    results: int = Field(ge=0, le=MAX_RESULTS)


@dataclass(frozen=True, eq=False)
class Project:
    """An analysis, the results of any runs, and the files that they name.

    `files` holds each file under its path in [data], as `load_network` takes them. `versions`
    names the software that wrote an opened project.
    """

    analysis: Analysis
    files: Mapping[str, Upload] = field(repr=False)
    results: tuple[ConfidenceSet, ...] = ()
    versions: Mapping[str, str] = field(default_factory=versions)

    @classmethod
    def gather(cls, analysis: Analysis) -> Self:
        """A project with no results yet, and the analysis's files read from disk."""
        paths = analysis.data.files
        return cls(analysis, {path: Upload(Path(path).name, _content(path)) for path in paths})

    def to_bytes(self) -> bytes:
        """The project file. Paths lose their folders, which say nothing on another computer."""
        self.check_size()
        content = io.BytesIO()
        with zipfile.ZipFile(content, "w") as archive:
            for name, member in self._members().items():
                # An undated member makes the same project give the same bytes.
                info = zipfile.ZipInfo(name)
                info.external_attr = 0o644 << 16
                archive.writestr(info, member, zipfile.ZIP_DEFLATED, compresslevel=1)
        return content.getvalue()

    def check_size(self) -> None:
        """Refuse to save what could not be opened again."""
        if len(self.results) > MAX_RESULTS:
            raise LimitError(f"A project holds at most {MAX_RESULTS} results. Leave some out.")
        grids = sum(8 * result.grid.accepted for result in self.results if result.grid)
        _check_size(grids + sum(len(file.content) for file in self.files.values()) + MAX_TEXT_BYTES)

    def _members(self) -> dict[str, bytes]:
        analyses = (self.analysis, *(result.analysis for result in self.results))
        names = file_names(*analyses, taken=[_ANALYSIS])
        if missing := names.keys() - self.files.keys():
            raise SNFError(f"The project lacks {', '.join(sorted(missing))}. Load it, then save.")
        manifest = _Manifest(
            versions=dict(self.versions), seed=self.analysis.test.seed, results=len(self.results)
        )
        members = {
            _MANIFEST: manifest.model_dump_json(indent=1).encode(),
            f"inputs/{_ANALYSIS}": renamed(self.analysis, names).to_toml().encode(),
            **{f"inputs/{name}": self.files[path].content for path, name in names.items()},
        }
        for number, result in enumerate(self.results, 1):
            text, gaps = result_file.encode(
                replace(result, analysis=renamed(result.analysis, names))
            )
            members |= {f"results/{number}.json": text, f"results/{number}.grid": gaps}
        return members

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        """Open a project file. Its size is checked before anything is decompressed."""
        if not content.startswith(b"PK"):
            raise _not_a_project()
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                _check_size(sum(member.file_size for member in archive.infolist()))
                return cls._from_archive(archive)
        except SNFError:
            raise
        except _DAMAGE:
            raise SNFError(
                "This project file is damaged or incomplete. Copy it again from where it was "
                "saved, or save it again."
            ) from None

    @classmethod
    def _from_archive(cls, archive: zipfile.ZipFile) -> Self:
        manifest = _manifest(archive)
        analysis = _analysis(archive)
        results = tuple(
            result_file.decode(
                _read(archive, f"results/{number}.json"),
                _read(archive, f"results/{number}.grid", _MAX_GRID_BYTES),
            )
            for number in range(1, manifest.results + 1)
        )
        names = file_names(analysis, *(result.analysis for result in results))
        files = {path: Upload(path, _read(archive, f"inputs/{path}", MAX_BYTES)) for path in names}
        return cls(analysis, files, results, manifest.versions)


def open_project(path: str | os.PathLike[str]) -> Project:
    """Open a project that the app's Export page or `snf run --out` saved.

    Parameters
    ----------
    path : path
        A .snf file of this or any earlier release.

    Returns
    -------
    Project
        Its `analysis` holds the settings that were in use, and `results` is a tuple with a
        `ConfidenceSet` for each saved run. Nothing is computed again.

    Examples
    --------
    Here `snf run demo/analysis.toml --out results` has been run before:

    >>> import snf_core as snf
    >>> project = snf.open_project("results/project.snf")
    >>> project.analysis.coefficients
    ('intercept', 'beta', 'gamma')
    >>> project.results[0].intervals["gamma"].sign
    'positive'
    """
    return Project.from_bytes(_content(path))


def glance(path: Path) -> tuple[Analysis, int] | None:
    """A project's settings and its number of results, without its data; None if it is damaged."""
    try:
        with zipfile.ZipFile(path) as archive:
            return _analysis(archive), _manifest(archive).results
    except _DAMAGE:
        return None


def _analysis(archive: zipfile.ZipFile) -> Analysis:
    return Analysis.from_toml(_read(archive, f"inputs/{_ANALYSIS}").decode())


def _content(path: str | os.PathLike[str]) -> bytes:
    try:
        _check_size(Path(path).stat().st_size)
        return Path(path).read_bytes()
    except OSError as error:
        raise SNFError(f"Cannot read {path}: {error.strerror}. Check the path.") from None


def _manifest(archive: zipfile.ZipFile) -> _Manifest:
    values = json.loads(_read(archive, _MANIFEST)) if _MANIFEST in archive.namelist() else None
    if not isinstance(values, dict) or values.get("kind") != KIND:
        raise _not_a_project()
    version = values["format"]
    if isinstance(version, int) and version > FORMAT:
        raise SNFError(
            f"This project has format {version}, and this release reads format {FORMAT}. "
            "Upgrade SNF Explorer to open it."
        )
    if version != FORMAT:
        raise ValueError("no release wrote this format")
    return _Manifest.model_validate(values)


def _read(archive: zipfile.ZipFile, name: str, limit: int = MAX_TEXT_BYTES) -> bytes:
    member = archive.getinfo(name)
    _check_size(member.file_size, limit)
    # Only these methods let zipfile stop at the declared size while it decompresses.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("unexpected compression")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _check_size(size: int, limit: int | None = None) -> None:
    limit = limit or MAX_BYTES
    if size > limit:
        raise LimitError(
            f"The project holds {size / 1e6:,.0f} MB, past the limit of {limit / 1e6:,.0f} MB. "
            "Use gzipped data files, a coarser grid or fewer results."
        )


def _not_a_project() -> SNFError:
    return SNFError(
        "This is not an SNF Explorer project. Choose a .snf file that the Export page or "
        "`snf run --out` saved."
    )
