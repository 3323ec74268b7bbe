"""The base of every table in the analysis file: frozen, strict, and plain about mistakes."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, ValidationError, model_validator

from snf_core.support.errors import SNFError, unknown_name

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)

# Words for figures and tables. A blank one is none.
Label = Annotated[str | None, AfterValidator(lambda text: " ".join((text or "").split()) or None)]


class _Explaining(ModelMetaclass):
    """Turns pydantic's report into one `SNFError`, for the outermost table only."""

    def __call__(cls, /, **values: Any) -> Any:
        try:
            return super().__call__(**values)
        except ValidationError as error:
            raise _explained(error) from None


class Section(BaseModel, metaclass=_Explaining):
    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        populate_by_name=True,
        allow_inf_nan=False,
        validate_default=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys_only(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            keys = [field.alias or name for name, field in cls.model_fields.items()]
            for key in values:
                if key not in keys and key not in cls.model_fields:
                    raise SNFError(unknown_name("key", key, keys))
        return values

    def replace(self, **changes: Any) -> Self:
        """A validated copy with these fields replaced."""
        return type(self)(**{**dict(self), **changes})


def _explained(error: ValidationError) -> SNFError:
    problems = error.errors()
    # A field that allows several forms reports one problem a form; ours, or the deepest, says most.
    problem = max(problems, key=lambda p: (p["type"] == "value_error", len(p["loc"])))
    keys = [str(part) for part in problem["loc"] if not _is_form_name(part)]
    where = ".".join(keys)
    cause = problem.get("ctx", {}).get("error")
    if cause is not None:
        message = str(cause)
    elif problem["type"] == "missing":
        message = "This key is required."
    else:
        message = f"{problem['msg']}, but it is {problem['input']!r}."
    kind = type(cause) if isinstance(cause, SNFError) else SNFError
    option = getattr(cause, "option", None) or where or None
    return kind(f"In {where}: {message}" if where else message, option=option)


def _is_form_name(part: str | int) -> bool:
    return (
        isinstance(part, int) or "[" in part or part in {"str", "int", "float", "constrained-int"}
    )
