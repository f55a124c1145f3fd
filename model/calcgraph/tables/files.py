"""Writing files whole or not at all, and never over an input."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError, listed

PathLike = str | os.PathLike[str]


def check_output(path: PathLike, suffixes: Iterable[str], inputs: Iterable[PathLike] = ()) -> Path:
    """Refuse an output of the wrong type, in a missing folder, or that is one of the inputs."""
    target, allowed = Path(path), list(suffixes)
    if target.suffix.lower() not in allowed:
        raise InputError(f"Cannot write {target}: end the file name with {listed(allowed, 'or')}.")
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {target}: the folder {target.parent} does not exist.")
    if target.exists() and any(Path(source).exists() and target.samefile(source) for source in inputs):
        raise InputError(f"Will not write over the input file {target}. Choose another output name.")
    return target


@contextmanager
def atomic_path(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same suffix; it replaces `path` only if the block succeeds."""
    target = Path(os.path.realpath(path))
    scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check that the folder exists and that the file is not open in another program."
        ) from error
    finally:
        if scratch.exists():
            scratch.unlink()


def write_atomically(path: PathLike, content: str | bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)
