"""Timing helpers."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple


class Row(NamedTuple):
    what: str
    value: float
    bound: str
    target: float | None
    detail: str = ""


def best_of(work: Callable[[], object], rounds: int = 5, calls: int = 1) -> float:
    """Seconds a call. The least of several rounds is the one least disturbed by the rest of the machine."""
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        for _ in range(calls):
            work()
        times.append((time.perf_counter() - start) / calls)
    return min(times)


def in_turn(works: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """Like `best_of` for each, but taking turns, so that a slow spell of the machine falls on all alike."""
    times = [{name: best_of(work, 1) for name, work in works.items()} for _ in range(rounds)]
    return {name: min(each[name] for each in times) for name in works}


def command(*words: str) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, *words], check=True, capture_output=True)


def peak_bytes(work: Callable[[], object]) -> int:
    """Of Python and NumPy; other libraries' own are not traced."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def peak_megabytes(script: str) -> float:
    """Of a process that runs `script` in this folder. Only Linux tells it; `ru_maxrss` would count the parent too."""
    peak = "[line.split()[1] for line in open('/proc/self/status') if line.startswith('VmHWM')][0]"
    words = [sys.executable, "-c", f"{script}; import sys; print({peak}, file=sys.stderr)"]
    done = subprocess.run(
        words, cwd=Path(__file__).parent, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
    )
    return int(done.stderr.split()[-1]) / 1000


def process_memory(what: str, script: str, target: float) -> Iterator[Row]:
    if sys.platform == "linux":
        yield Row(what, peak_megabytes(script), "at most", target)


def _versus(ours: float, theirs: float) -> str:
    return " against ".join(f"{each:.3g} s" if each >= 1 else f"{1000 * each:.3g} ms" for each in (ours, theirs))


def at_most(what: str, ours: float, theirs: float, target: float | None = None) -> Row:
    return Row(what, ours / theirs, "at most", target, _versus(ours, theirs))


def faster(what: str, ours: float, theirs: float, target: float | None = None) -> Row:
    return Row(what, theirs / ours, "at least", target, _versus(ours, theirs))
