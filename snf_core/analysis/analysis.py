"""One value that describes a whole run, and its file."""

import math
import os
import tomllib
from pathlib import Path
from typing import Any, Self

import tomli_w
from pydantic import Field, model_validator

from snf_core.analysis.data import PATH_KEYS, Data
from snf_core.analysis.procedure import DEFAULT_DF, Range, Search, Test, check_df
from snf_core.analysis.section import Section
from snf_core.analysis.terms import Attribute, Cells, Covariate, Strategic
from snf_core.catalog import SHOCKS
from snf_core.support import limits
from snf_core.support.arrays import content_key
from snf_core.support.errors import LimitError, SNFError, unknown_name

FORMAT = 1
INTERCEPT = "intercept"
DF = "df"


class Analysis(Section):
    """Data, model and procedure. Each argument is a table of the analysis file, as a dict.

    It may have no covariate yet while it is being built; a run needs one.
    """

    format: int = FORMAT
    data: Data = Data()
    attributes: dict[str, Attribute] = Field(default_factory=dict)
    covariates: dict[str, Covariate] = Field(default_factory=dict)
    strategic: dict[str, Strategic] = Field(
        default_factory=lambda: {"gamma": Strategic(term="common_friends")}
    )
    cells: Cells = Cells()
    test: Test = Test()
    search: Search = Search()
    grid: dict[str, Range] = Field(default_factory=dict)

    @property
    def coefficients(self) -> tuple[str, ...]:
        """The names in θ, in order. The unrestricted test has no intercept."""
        intercept = [INTERCEPT] if SHOCKS[self.test.errors].has_intercept else []
        return (*intercept, *self.covariates, *self.strategic)

    @property
    def normalized(self) -> str | None:
        """The coefficient that is fixed at ±1, when the law is not known."""
        if self.test.known_law:
            return None
        return self.test.normalize or next(iter(self.covariates), None)

    @property
    def df_values(self) -> tuple[float, ...]:
        """The degrees of freedom that are searched; none unless the shocks are Student t."""
        if not SHOCKS[self.test.errors].has_df:
            return ()
        listed = self.grid[DF].values().tolist() if DF in self.grid else self.test.df
        return tuple(sorted(set(listed or DEFAULT_DF)))

    @property
    def key(self) -> str:
        """SHA-256 of the settings. The order of terms counts, which `==` ignores."""
        return content_key(self.model_dump())

    @model_validator(mode="before")
    @classmethod
    def _readable_format(cls, values: Any) -> Any:
        version = values.get("format", FORMAT) if isinstance(values, dict) else FORMAT
        if version != FORMAT:
            raise SNFError(
                f"This analysis has format {version!r}, and this release reads format {FORMAT}. "
                "Upgrade SNF Explorer, or correct the line."
            )
        return values

    @model_validator(mode="after")
    def _names_agree(self) -> Self:
        names = [*self.covariates, *self.strategic]
        for name in names:
            if name in (INTERCEPT, DF) or not name.strip() or names.count(name) > 1:
                raise SNFError(
                    f'The coefficient name "{name}" is blank, reserved or used twice. Rename it.'
                )
        if not self.strategic:
            raise SNFError("[strategic] is empty. Add a term, or leave the table out.")
        if len(names) + 1 > limits.COEFFICIENTS:
            raise LimitError(
                f"{len(names) + 1} coefficients are past the limit of {limits.COEFFICIENTS}. "
                "Remove some terms."
            )
        references = [(f"strategic.{name}.times", s.times) for name, s in self.strategic.items()]
        references += [("cells.covariates", name) for name in self.cells.covariates]
        for where, named in (*references, ("test.normalize", self.test.normalize)):
            if named is not None and named not in self.covariates:
                message = unknown_name("covariate", named, self.covariates)
                raise SNFError(f"In {where}: {message}", option=where)
        self._check_grid([INTERCEPT, *names])
        return self

    def _check_grid(self, names: list[str]) -> None:
        for name, axis in self.grid.items():
            if name == DF:
                check_df(tuple(axis.values()), self.test.errors)
                if self.test.df is not None:
                    raise SNFError('"df" stands in both [test] and [grid]. Keep one.')
            elif name not in names:
                raise SNFError("In grid: " + unknown_name("coefficient", name, names))
        points = math.prod(len(axis) for axis in self.grid.values())
        if points > limits.GRID_POINTS:
            raise LimitError(
                f"The grid has {points:.1e} points, past the limit of {limits.GRID_POINTS:.0e}. "
                "Use coarser steps, or leave the grid out."
            )

    def updated(self, **tables: dict[str, Any]) -> Self:
        """A copy with some keys changed, such as `updated(test={"alpha": 0.1})`."""
        current = self.model_dump()
        for name, changes in tables.items():
            current[name] = {**current.get(name, {}), **changes}
        return type(self)(**current)

    @classmethod
    def from_toml(cls, text: str) -> Self:
        """Parse the text of an analysis file. Paths stay as they are written."""
        try:
            return cls(**tomllib.loads(text))
        except tomllib.TOMLDecodeError as error:
            raise SNFError(f"This is not valid TOML: {error}. Correct that line.") from None

    def to_toml(self) -> str:
        """The text of the analysis file. Defaults are written out, so that it keeps its meaning."""
        tables = self.model_dump(mode="json", by_alias=True, exclude_none=True)
        return tomli_w.dumps({name: table for name, table in tables.items() if table != {}})

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read an analysis file. Its paths are relative to the file."""
        file = Path(path)
        try:
            content = file.read_bytes()
            utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
            analysis = cls.from_toml(content.decode("utf-16" if utf16 else "utf-8-sig"))
        except OSError as error:
            raise SNFError(f"Cannot read {file}: {error.strerror}. Check the path.") from None
        except UnicodeDecodeError:
            raise SNFError(f"{file.name} is not UTF-8 text. Save it as UTF-8 TOML.") from None
        except SNFError as error:
            raise type(error)(f"{file.name}: {error}", option=error.option) from None
        return analysis._with_paths(lambda given: str(file.absolute().parent / given))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the analysis file, with paths relative to it."""
        file = Path(path)

        def relative(given: str) -> str:
            try:
                return Path(os.path.relpath(given, file.absolute().parent)).as_posix()
            except ValueError:  # Windows has no relative path to another drive.
                return given

        file.write_text(self._with_paths(relative).to_toml(), encoding="utf-8")

    def _with_paths(self, change: Any) -> Self:
        given = {key: getattr(self.data, key) for key in PATH_KEYS}
        return self.updated(data={key: change(path) for key, path in given.items() if path})
