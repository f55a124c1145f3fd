"""What the labels of one table may mean: the declared names, and what the user settled with --column."""

from collections.abc import Mapping, Sequence

from openpyxl.utils import get_column_letter

from ...declare.naming import either
from ...errors import InputError, suggestion
from ..cells import Tab, TurnedTab
from ..options import current_options
from .labels import Declared, Label, Labels, is_unit, near_miss, split_unit

LEFT_OUT = Label("")


def _spaced(text: str) -> str:
    return " ".join(text.lower().split())


class Vocabulary:
    def __init__(self, declared: Mapping[str, Declared], aliases: dict[str, str] | None, repeats: bool) -> None:
        self.declared, self.repeats = declared, repeats
        self._labels = Labels(declared, self.is_unit, aliases, declared=declared, numbered=repeats)
        self._options = current_options()
        self._settled = {_spaced(header): header for header in self._options.columns}

    def is_unit(self, name: str, text: str) -> bool:
        return is_unit(self.declared[name], text)

    def match(self, text: str) -> Label | None:
        return self.settled([text], mark=False) or self._labels.match(text)

    def settled(self, texts: Sequence[str], tab: Tab | None = None, column: int = 0, mark: bool = True) -> Label | None:
        """What --column says of a column with one of these headers, or at this place."""
        if not self._settled:
            return None
        ways = [(words, unit) for text in texts for words, unit, _ in [(text, "", 0), *split_unit(text)]]
        bracketed = any(text.rstrip().endswith((")", "]")) for text in texts)
        own_unit = next((unit for words, unit in ways if unit), "")
        if tab is not None and not isinstance(tab, TurnedTab):
            ways += [(str(column + 1), ""), (get_column_letter(column + 1) if tab.title else "", "")]
        for words, unit in ways:
            if (header := self._settled.get(_spaced(words))) is None:
                continue
            meant, flag = self._options.columns[header], f"--column {header}"
            label = LEFT_OUT if meant in ("", "-") else self._labels.match(meant)
            if label is None or label.rivals:
                if flag in self._options.unmet:
                    self._options.unmet[flag] = f"'{meant}' is no name of this table.{suggestion(meant, self.declared)}"
                continue
            if unit and not bracketed and not (label.name and self.is_unit(label.name, unit)):
                continue  # another header that only begins alike
            if mark:
                self._options.unmet.pop(flag, None)
            if label is LEFT_OUT or label.unit:
                return label
            stated = own_unit if self.is_unit(label.name, own_unit) or bracketed else ""
            return label._replace(unit=stated, by_alias=False)
        return None

    def ask(self, label: Label, text: str) -> InputError:
        candidates = [self.declared[name] for name in (label.name, *label.rivals)]
        return InputError(
            f"'{text}' may be {either(filter(None, candidates))}. Rename it, or say which, as in "
            f"--column '{text}={label.name}'; --column '{text}=' leaves it out."
        )

    def remedy(self, text: str) -> str:
        return f"{near_miss(text, self.declared)} To use it, give --column '{text}=NAME'."
