"""What the user settles for all the files of one run, and what the readers say back."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from ..errors import InputError


@dataclass
class ReadingOptions:
    tab: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)  # a header: its variable, or nothing to leave it out
    notes: list[str] = field(default_factory=list)  # how each file was understood
    unmet: dict[str, str] = field(default_factory=dict)  # a flag that no file has answered yet: why not

    def check_met(self) -> None:
        for flag, reason in self.unmet.items():
            raise InputError(f"{flag} was not used: {reason}")


_current: ContextVar[ReadingOptions | None] = ContextVar("reading options", default=None)


def current_options() -> ReadingOptions:
    return _current.get() or ReadingOptions()


@contextmanager
def reading_files(
    tab: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
) -> Iterator[ReadingOptions]:
    """Apply these to every file read in the block. A tab or header that none of them has is an error."""
    options = ReadingOptions(tab, decimal, encoding, dict(columns or {}))
    options.unmet = {f"--column {header}": "no table has that header." for header in options.columns}
    if tab is not None:
        options.unmet[f"--tab {tab}"] = "no file has that tab."
    token = _current.set(options)
    try:
        yield options
        options.check_met()
    finally:
        _current.reset(token)


def understood(text: str) -> None:
    """Say in one line how a file was understood."""
    if text not in (notes := current_options().notes):
        notes.append(text)
