"""The words that people and programs use for columns, missing values, and yes and no."""

import re
from collections.abc import Sequence

ROW_NAME = "row name"


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


def _pairs(text: str) -> tuple[tuple[str, str], ...]:
    return tuple((pair.split("/")[0], pair.split("/")[1]) for pair in text.split())


# In a column of text, "None" or "-" may well be a category.
_NOTHING = _words("NA N/A n/a NaN nan NULL null <NA> . #N/A #NV #NULL!") | {""}
MISSING_TEXT = _NOTHING | _words("#DIV/0! #VALUE! #REF! #NUM! #NAME? #SPILL! #CALC!")
MISSING_NUMBER = MISSING_TEXT | _words(
    "None none na NAN Null - -- – — ? .a .b .c .d .r "
    "inf -inf Inf -Inf INF infinity Infinity -Infinity"
)
NO_NODE = _NOTHING | _words("None - -- – — ?")
YES = _words("true yes 1 1.0 wahr ja vrai oui verdadero verdadeiro vero sí sim")
NO = _words("false no 0 0.0 falsch nein faux non falso não")
TOTALS = _words("total totals grandtotal sum summe gesamt mean average")

END_NAMES = _pairs(
    "source/target from/to ego/alter src/dst src/dest src/tgt src/trg source/destination "
    "source/dest sender/receiver sender/recipient origin/destination tail/head "
    "nominator/nominee respondent/friend respondent/alter exporter/importer lender/borrower "
    "giver/receiver caller/callee follower/followee quelle/ziel von/nach origen/destino "
    "source/cible i/j u/v"
)
END_MARKS = (*_pairs("1/2 a/b x/y 0/1 o/d"), *END_NAMES)
ID_NAMES = _words(
    "id ids node nodes nodeid vertex name label key hh hhid pid uid userid household person "
    "student pupil user actor respondent member firm country author individual v n"
)
PARTNER_NAMES = _words("friend partner contact neighbor neighbour colleague coauthor peer")
GROUP_NAMES = _words("network village school classroom community site")
LINK_NAMES = _words("link links linked islink haslink tie tied connected adjacent adjacency")
WEIGHT_NAMES = _words("weight weights w wt strength value count freq frequency gewicht poids peso")
SIGN_NAMES = _words("sign signed valence polarity sentiment rating vote")
# What people belong to or make, as the second kind of node in a two-mode network.
THING_NAMES = _words(
    "event item movie film paper article publication board club committee project product "
    "group organization organisation course affiliation patent bill"
)
NO_ANSWER = re.compile(
    r"(?i)refus\w*( to \w+)?|(do ?n[o'’]?t|does not) know|dk|no (answer|response)|missing"
    r"|not (applicable|answered|asked|ascertained)|(legitimate )?skip(ped)?"
)

ENDS_IN_A_YEAR = re.compile(r"(?<!\d)(19|20)\d\d$")
NUMBER = re.compile(r"[-+−]?(\d[\d.,'\u00a0\u202f]*|[.,]\d+)([eE][-+]?\d+)?")


def plain(name: str) -> str:
    """A column's name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", name).casefold()


def group_stem(name: str) -> str:
    """What village_id and villageno have in common."""
    return plain(name).removesuffix("id").removesuffix("no")


def is_id_name(name: str) -> bool:
    return plain(name) in ID_NAMES or bool(
        re.search(r"(?i:(^|[\W_])id($|[\W_]))|[a-z]I[dD]$", name)
    )


def is_number(cell: str) -> bool:
    """Whether a cell is a number, a yes or a no, in any locale."""
    return bool(NUMBER.fullmatch(cell)) or cell.casefold() in YES or cell.casefold() in NO


def sided_columns(names: Sequence[str]) -> list[tuple[str, str, str]]:
    """Columns that give one thing for each end of a pair: ("land", "land1", "land2")."""
    by_plain = {plain(name): name for name in names if not ENDS_IN_A_YEAR.search(name)}
    found = []
    for short, name in by_plain.items():
        for first, second in END_MARKS:
            ending = short.endswith(first) and by_plain.get(short[: -len(first)] + second)
            opening = short.startswith(first) and by_plain.get(second + short[len(first) :])
            if len(short) > len(first) and (partner := ending or opening):
                side = rf"[\W_]*{first}[\W_]*$" if ending else rf"^[\W_]*{first}[\W_]*"
                found.append((re.sub(side, "", name, flags=re.IGNORECASE), name, partner))
                break
    return found


def nomination_columns(names: Sequence[str]) -> list[str]:
    """Columns such as friend1, friend2 and friend3, beside one that says who named them."""
    stems = PARTNER_NAMES | {"alter", "nominee", "nomination", "nom", "bestfriend", "choice"}
    numbered = [name for name in names if plain(name)[-1:].isdigit()]
    slots = [name for name in numbered if re.sub(r"(id)?\d+$", "", plain(name)) in stems]
    egos = [name for name in names if is_id_name(name) or plain(name) == "ego"]
    return slots if len(slots) > 1 and set(egos) - set(slots) else []


def numbered_groups(names: Sequence[str]) -> dict[str, list[str]]:
    """Columns whose names differ only in a number, such as mf1aid and mf2aid, by "mf#aid"."""
    groups: dict[str, list[str]] = {}
    for name in names:
        if found := re.fullmatch(r"(.*\D)\d+(\D*)", name):
            groups.setdefault(f"{found[1]}#{found[2]}", []).append(name)
    return {stem: group for stem, group in groups.items() if len(group) > 1}


def named_ends(names: Sequence[str]) -> tuple[str, str] | None:
    """The two columns whose names say that they hold the ends of a link."""
    by_plain = {plain(name): name for name in reversed(names)}
    for first, second in END_NAMES:
        for suffix in ("", "id", "node", "nodeid"):
            if first + suffix in by_plain and second + suffix in by_plain:
                return by_plain[first + suffix], by_plain[second + suffix]
    for stem, one, other in sided_columns(names):
        # V1, V2, V3 are a program's names for any columns.
        if is_id_name(stem) and plain(stem) + "3" not in by_plain:
            return one, other
    egos = [name for name in names if is_id_name(name)]
    alters = [name for name in names if plain(name).removesuffix("id") in PARTNER_NAMES]
    return (egos[0], alters[0]) if len(names) == 2 and egos and alters else None
