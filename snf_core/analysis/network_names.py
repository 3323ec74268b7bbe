"""The names that several networks take from their files."""

import re
from collections.abc import Sequence

_ENDING = re.compile(r"(\.[A-Za-z]\w{0,7})?(\.(gz|bz2|xz|zip))?$", re.IGNORECASE)
_WAVE = re.compile(r"(?i)(?<!\d)(19|20)\d\d(?!\d)|(wave|round|time|(?<![a-z])[tw])[\W_]?\d+")
_PIECE = re.compile(r"\d+|[^\W\d_]+|.", re.DOTALL)


def stem_of(path: str) -> str:
    """A file's name without its folder and its endings."""
    return _ENDING.sub("", re.split(r"[/\\]", path)[-1], count=1)


def names_of_networks(paths: Sequence[str]) -> tuple[str, ...]:
    """The number or word in which the files differ, or else in which their folders do."""
    stems = [stem_of(path) for path in paths]
    if len(stems) == 1:
        return ((re.findall(r"\d+", stems[0]) or stems)[-1],)
    pieces = [_PIECE.findall(text) for text in (stems if len({*stems}) == len(stems) else paths)]
    pieces = [each[_shared(pieces) :] for each in pieces]
    shared_end = _shared([each[::-1] for each in pieces])
    names = ["".join(each[: len(each) - shared_end]).strip("_-. ") for each in pieces]
    if all(names) and len(set(names)) == len(names):
        return tuple(names)
    return tuple(stems if len(set(stems)) == len(stems) else paths)


def looks_like_waves(paths: Sequence[str]) -> bool:
    """Whether the names differ in a year or a wave, and so are the same people again."""
    moments = {tuple(found[0] for found in _WAVE.finditer(path)) for path in paths}
    return len(moments) == len(paths)


def _shared(lists: list[list[str]]) -> int:
    """How many items all the lists begin with."""
    places = list(zip(*lists, strict=False))
    return next((k for k, items in enumerate(places) if len(set(items)) > 1), len(places))


def numbered_family(paths: Sequence[str]) -> list[str]:
    """The largest group of names that differ only in one number, in its order; or none."""
    families: dict[tuple[str, str], dict[int, str]] = {}
    for path in paths:
        for found in re.finditer(r"\d{1,9}", path):
            around = path[: found.start()], path[found.end() :]
            families.setdefault(around, {})[int(found[0])] = path
    largest = max(families.values(), key=len, default={})
    return [largest[number] for number in sorted(largest)] if len(largest) > 1 else []
