"""The errors that users see. Each message gives the cause and the way out."""

from collections.abc import Iterable
from difflib import get_close_matches


class SNFError(ValueError):
    """A mistake in the data or the analysis.

    Parameters
    ----------
    message : str
        The cause and the way out.
    option : str, optional
        The analysis key that resolves it, such as "data.missing". It is kept as an attribute.

    Examples
    --------
    >>> import snf_core as snf
    >>> try:
    ...     snf.Analysis(test={"alpha": 2})
    ... except snf.SNFError as error:
    ...     print(error.option)
    test.alpha
    """

    def __init__(self, message: str, *, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option


class LimitError(SNFError):
    """The work is past a stated limit and was refused before memory was spent."""


class Cancelled(Exception):
    """The run was stopped before it had anything to report.

    Examples
    --------
    >>> import threading
    >>> import snf_core as snf
    >>> drawn = snf.simulate(200, seed=1)
    >>> stop = threading.Event()
    >>> stop.set()
    >>> try:
    ...     snf.run(drawn.analysis.updated(cells={"floor": 2}), drawn.network, cancel=stop).complete
    ... except snf.Cancelled:
    ...     False
    False
    """


def unknown_name(what: str, name: object, known: Iterable[str]) -> str:
    """Say that `name` is not known, suggest the nearest one, and list the choices."""
    choices = list(known)
    nearest = get_close_matches(str(name), choices, n=1, cutoff=0.5)
    hint = f' Did you mean "{nearest[0]}"?' if nearest else ""
    listed = ", ".join(choices[:20]) + (", …" if len(choices) > 20 else "")
    return f'Unknown {what} "{name}".{hint} Choices: {listed or "none"}.'
