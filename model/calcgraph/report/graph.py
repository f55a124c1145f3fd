"""The dependency graph as SVG: a row a step, and a track from each value down to the steps that use it.

Unlike a free layout, this stays legible at any size and fits the width of a page.
"""

from dataclasses import dataclass
from html import escape

from .sections import Sections

_ROW, _TRACK, _CHARACTER = 21, 13, 7.3
_COLOURS = ("#1f6fb2", "#c55a11", "#3d8b37", "#a0339b", "#00838f", "#b8860b", "#c62828", "#5c6bc0")


@dataclass
class _Node:
    name: str
    uses: tuple[str, ...]
    is_input: bool = False


def _nodes(derivation: Sections) -> list[_Node]:
    """In order of solution, each input just before its first use."""
    nodes: dict[str, _Node] = {}
    for step in derivation.steps:
        if step.target.name not in derivation.inputs:
            nodes.update({name: _Node(name, (), True) for name in step.inputs if name not in nodes})
            nodes[step.target.name] = _Node(step.target.name, step.inputs)
            for link in getattr(step, "chain", ()):
                nodes.update({tear.name: _Node(tear.name, step.inputs) for tear in getattr(step, "tears", ())})
                nodes[link.target.name] = _Node(link.target.name, link.inputs)
            nodes.update({t.name: _Node(t.name, step.inputs) for t in step.targets if t.name not in nodes})
    return list(nodes.values())


def graph_svg(derivation: Sections) -> str:
    nodes = _nodes(derivation)
    if not nodes:
        return ""
    last_use = {name: row for row, node in enumerate(nodes) for name in node.uses}
    tracks: dict[str, int] = {}
    busy_until: list[int] = []
    for row, node in enumerate(nodes):
        if node.name in last_use:
            tracks[node.name] = next((track for track, end in enumerate(busy_until) if end < row), len(busy_until))
            busy_until[tracks[node.name] : tracks[node.name] + 1] = [last_use[node.name]]
    labels = [f"{node.name} = {derivation.value(node.name)}" for node in nodes]
    left, box = _TRACK * (len(busy_until) + 1), _CHARACTER * max(map(len, labels)) + 14
    shapes = []
    for row, (node, label) in enumerate(zip(nodes, labels, strict=True)):
        y = _ROW * row + _ROW / 2
        dots = [(left - _TRACK * (tracks[name] + 1), _COLOURS[tracks[name] % len(_COLOURS)]) for name in node.uses]
        if dots:
            shapes.append(f'<path d="M{min(dots)[0]} {y - 3}H{left - 1}m-5 -3l5 3l-5 3" stroke="#555" fill="none"/>')
            shapes += [f'<circle cx="{x}" cy="{y - 3}" r="3.2" fill="{colour}"/>' for x, colour in dots]
        colour = _COLOURS[tracks[node.name] % len(_COLOURS)] if node.name in tracks else "#999"
        if node.name in tracks:
            x, end = left - _TRACK * (tracks[node.name] + 1), _ROW * last_use[node.name] + _ROW / 2 - 3
            shapes.append(
                f'<path d="M{left} {y + 5}H{x + 5}q-5 0 -5 5V{end}" stroke="{colour}" stroke-width="1.6" fill="none"/>'
            )
        shapes.append(
            f'<a href="#{escape(node.name)}"><rect x="{left}" y="{y - 9}" width="{box:.0f}" height="18" rx="3" '
            f'fill="{"#fff4c2" if node.is_input else "#fff"}" stroke="{colour}"/>'
            f'<text x="{left + 7}" y="{y + 4}">{escape(label)}</text></a>'
        )
    width, height = left + box + 2, _ROW * len(nodes) + 2
    return (
        '<svg class="graph" role="img" aria-label="Dependency graph" '
        f'width="{width:.0f}" viewBox="0 0 {width:.0f} {height}" '
        f'font-family="monospace" font-size="12">{"".join(shapes)}</svg>'
    )
