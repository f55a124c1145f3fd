"""The module paths of earlier releases, which go on giving what has moved from them."""

import sys
from collections.abc import Sequence
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

# A released module, and the modules that hold its names now.
MOVED = {
    "horns.flare": "horns.builders",
    "horns.rectangular": "horns.builders",
    "reading": "documents",
    "shaping.coverage": "shaping.result",
    "shaping.reading": "shaping.filled",
}


class _OnDemand(MetaPathFinder):
    """Stands in for the engine's forwarder until it is needed: `--help` must not wait for the engine to load."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        package, _, module = name.partition(".")
        if package != __package__ or module not in MOVED:
            return None
        from calcgraph import Forwarder

        return Forwarder(package, MOVED).find_spec(name, path)


def forward_released_paths() -> None:
    sys.meta_path.insert(0, _OnDemand())
