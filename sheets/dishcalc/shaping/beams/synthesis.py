"""Steps 4 to 6 of section 4: a mesh of beams over the area, and the feed for each."""

import math

import numpy as np
import shapely

from calcgraph import InputError, Reading, Result

from ...geography.outlines import Shape
from ...satellite.beam import beam
from .pattern import Pattern
from .view import unit_vectors

MAX_FEEDS = 3000
_MAX_NODES = 4_000_000


def mesh_over(area: Shape, design: Result) -> np.ndarray:
    """The (u, v) of every node near enough to be the nearest one to some point of the area."""
    spacing, turn, hexagonal = (
        design.base["mesh_spacing"],
        design.base["mesh_rotation"],
        design["mesh"] == "hexagonal",
    )
    angles = turn + np.array([0, math.pi / 3 if hexagonal else math.pi / 2])
    basis = spacing * np.column_stack([np.cos(angles), np.sin(angles)])
    corners = shapely.get_coordinates(area.envelope) @ np.linalg.inv(basis)
    low, high = np.floor(corners.min(axis=0)) - 1, np.ceil(corners.max(axis=0)) + 2
    too_many = InputError(
        f"The area needs over {MAX_FEEDS} feeds. Take a smaller diameter or area, or a wider mesh_spacing."
    )
    if np.prod(high - low) > _MAX_NODES:
        raise too_many
    nodes = np.stack(np.meshgrid(*map(np.arange, low, high), indexing="ij"), axis=-1).reshape(-1, 2) @ basis
    shapely.prepare(area)
    nodes = nodes[shapely.dwithin(area, shapely.points(nodes), spacing / math.sqrt(3 if hexagonal else 2))]
    if len(nodes) > MAX_FEEDS:
        raise too_many
    return nodes


def feeds_for(nodes: np.ndarray, design: Result) -> Pattern:
    """Feeds of equal power whose beams point at the nodes: the beam sheet, solved backward."""
    u, v, w = unit_vectors(nodes).T
    known = {name: design.base[name] for name in ("beam_deviation_factor", "centre_distance")}
    known |= {"beam_beta": np.arctan2(u, w), "beam_alpha": np.arctan2(v, w)}
    found = beam.solve_points(
        {name: Reading(value, beam.variables[name].unit) for name, value in known.items()}, ["feed_x", "feed_y"]
    )
    positions = np.column_stack([found.base["feed_x"], found.base["feed_y"]])
    return Pattern(design, positions, np.full(len(nodes), 1 / len(nodes)))
