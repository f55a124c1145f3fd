"""How long a search may run, and who hears that it is still running."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ..errors import NoSolutionError

LIMIT = 15.0  # seconds for one design; the step under way then still has to end
_QUIET = 1.0
_started: ContextVar[float | None] = ContextVar("started", default=None)
_listener: ContextVar[Callable[[float], None] | None] = ContextVar("listener", default=None)


class OutOfTime(NoSolutionError):
    def __init__(self) -> None:
        super().__init__(
            f"The search for a solution was stopped after {LIMIT:g} s. There may still be one: "
            "give one of the unknowns in place of a result, or sweep it to find the value."
        )


@contextmanager
def timed() -> Iterator[None]:
    """Start the clock, unless an outer block has."""
    token = _started.set(_started.get() or time.monotonic())
    try:
        yield
    finally:
        _started.reset(token)


@contextmanager
def watching_searches(listener: Callable[[float], None]) -> Iterator[None]:
    """Inside the block, a search that has run for a second calls `listener` with its age, again and again."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def tick() -> None:
    """Called in every loop that can be long."""
    if (started := _started.get()) is None or (age := time.monotonic() - started) < _QUIET:
        return
    if age > LIMIT:
        raise OutOfTime
    if listener := _listener.get():
        listener(age)
