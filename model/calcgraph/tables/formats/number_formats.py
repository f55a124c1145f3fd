"""What a cell's number format shows beside the number."""

import re
from functools import cache

# A quoted or escaped literal; padding; a colour or condition; any other character.
_TOKEN = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]|(General|[eE][-+]|.)', re.DOTALL)


@cache
def shown_beside(number_format: str | None) -> tuple[bool, str]:
    """Whether a positive number is shown as a percentage, and the text after it."""
    percent, suffix, digits = False, "", ""
    for quoted, escaped, bare in _TOKEN.findall(number_format or ""):
        if bare == ";":
            break
        if bare == "%":
            percent = True
        elif bare and (bare in "0#?.,/" or len(bare) > 1):
            digits, suffix = digits + bare, ""
        else:
            suffix += quoted or escaped or bare
    # A last comma shows thousands, so the text after it is not the stored number's unit.
    return percent, "" if digits.endswith(",") else suffix.strip()
