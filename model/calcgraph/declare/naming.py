"""Names as people write them: other letter case, other punctuation, aliases."""

import re
from collections.abc import Iterable, Mapping

from ..errors import CalcError, InputError, listed
from .lookups import Lookup
from .records import Choice, Variable

SOUGHT = "?"
_INEQUALITY = "[<>≤≥≠!＜＞⩽⩾≦≧]"


def name_key(text: str) -> str:
    """A sign of inequality stays, so that a limit is never taken for a value."""
    return re.sub(rf"(?:(?!{_INEQUALITY})[\W_])+", "", text.replace("/", "over").lower())


def is_sought(value: object) -> bool:
    return isinstance(value, str) and value.strip() == SOUGHT


def refuse_inequality(word: str, value: object = None) -> None:
    if re.search(_INEQUALITY, word) or (isinstance(value, str) and re.match(rf"\s*{_INEQUALITY}", value)):
        typed = word if value is None else f"{word}={value}"
        raise InputError(
            f"'{typed}' is an inequality, and an input is an equality. Give name=value, "
            "or make it a limit of the command optimize, with --subject-to."
        )


def spellings(aliases: Mapping[str, Iterable[str]]) -> dict[str, list[str]]:
    """The names that each key may stand for. A true name is never another's alias."""
    found: dict[str, list[str]] = {}
    for name, others in aliases.items():
        for key in dict.fromkeys(map(name_key, others)):
            found.setdefault(key, []).append(name)
    true: dict[str, list[str]] = {}
    for name in aliases:
        true.setdefault(name_key(name), []).append(name)
    return found | true


def reads(declared: Variable | Choice | None, value: object) -> bool:
    """Whether this text is a value of that input, or the end of a range of them."""
    try:
        if isinstance(declared, Variable):
            declared.read(str(value).rpartition("..")[2])
        elif isinstance(declared, Lookup):
            return bool(re.search(r"\w\.[A-Za-z]\w*$", str(value)))
        elif declared:
            declared.index(str(value))
    except CalcError:
        return False
    return True


def either(candidates: Iterable[Variable | Choice]) -> str:
    return listed((f"{each.name} ({each.meaning})" if each.meaning else each.name for each in candidates), "or")
