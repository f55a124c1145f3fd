"""Maxwell's equations on a feed's grid, for the one harmonic in azimuth that the TE11 mode excites.

The field is (Er cos phi, Ephi sin phi, Ez cos phi). The unknowns are its integrals along the edges in r and in z,
and r Ephi on the nodes. An edge or a cell that the metal cuts counts with its free part, so a cone has no steps.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import j0, j1, jnp_zeros, jv, jvp

from .grid import Grid

TE11_ROOT = float(jnp_zeros(1, 1)[0])


@dataclass(frozen=True, eq=False)
class Radiation:
    e_plane: np.ndarray  # for unit power into the guide, so that |field|² is gain
    h_plane: np.ndarray
    reflection: float  # the size of the TE11 mode's reflection coefficient


def radiate(grid: Grid, radius: float, throat: float, k: float, theta: np.ndarray) -> Radiation:
    """Drive the guide of this `radius`, which ends at z = `throat`."""
    system, free = _system(grid, k)
    r, z = grid.r.real, grid.z.real
    middle_r, middle_z = _middles(r), _middles(z)
    cutoff = TE11_ROOT / radius
    radial = np.where(middle_r < radius, j1(cutoff * middle_r) / (cutoff * middle_r), 0)
    around = np.where((r > 0) & (r < radius * (1 - 1e-6)), -jvp(1, cutoff * r), 0)
    norm = np.sqrt(np.sum(radial**2 * middle_r * np.diff(r)) + np.sum(around**2 * r * _duals(np.diff(r))))
    # These weights take the mode's amplitude from a plane of unknowns, and as a source they excite it alone.
    weights = radial * middle_r / norm, around * _duals(np.diff(r)) / norm

    source = np.zeros(len(free), complex)
    source_r, _, source_phi = _split(source, grid)
    source_r[:, grid.port], source_phi[:, grid.port] = weights
    field = np.zeros_like(source)
    field[free] = _solved(system[free][:, free].tocsc(), source[free])

    field_r, _, field_phi = _split(field, grid)
    between = (np.arange(len(z)) >= grid.port) & (z <= throat + 1e-9 * radius)
    amplitude = (weights[0] @ field_r + weights[1] @ field_phi)[between]
    beta = np.sqrt(k**2 - cutoff**2)
    (forward, back), *_ = np.linalg.lstsq(np.exp(1j * beta * np.outer(z[between], [-1, 1])), amplitude, rcond=None)

    # The sources that would make the field outside the box and none within it lie on the box, in free space.
    widest, lowest, highest = grid.box
    places = [np.meshgrid(*each, indexing="ij") for each in ((middle_r, z), (r, middle_z), (r, z))]
    at_r, at_z = (np.concatenate([each[axis].ravel() for each in places]) for axis in (0, 1))
    outside = (at_r > widest) | (at_z < lowest) | (at_z > highest)
    across = np.where(outside, -(system @ (field * ~outside)), system @ (field * outside)) * free
    lengths = np.concatenate([np.repeat(np.diff(r), len(z)), np.tile(np.diff(z), len(r)), np.repeat(r, len(z))])
    kinds = np.repeat([0, 1, 2], [each[0].size for each in places])
    on_box = across != 0
    planes = _far_field((across * lengths)[on_box], kinds[on_box], k * at_r[on_box], k * at_z[on_box], theta)
    e_plane, h_plane = planes * np.sqrt(4 * k / beta) / forward
    return Radiation(e_plane, h_plane, float(abs(back / forward)))


def _middles(lines: np.ndarray) -> np.ndarray:
    return (lines[1:] + lines[:-1]) / 2


def _duals(steps: np.ndarray) -> np.ndarray:
    """The length that belongs to each line: half of the cell on either side."""
    padded = np.pad(steps, [(0, 0)] * (steps.ndim - 1) + [(1, 1)])
    return (padded[..., 1:] + padded[..., :-1]) / 2


def _split(unknowns: np.ndarray, grid: Grid) -> list[np.ndarray]:
    """Views of the unknowns along r, along z and round the axis."""
    shapes = [grid.free_r.shape, grid.free_z.shape, grid.free_nodes.shape]
    parts = np.split(unknowns, np.cumsum([grid.free_r.size, grid.free_z.size]))
    return [part.reshape(shape) for part, shape in zip(parts, shapes, strict=True)]


def _system(grid: Grid, k: float) -> tuple[sparse.csr_matrix, np.ndarray]:
    """The symmetric matrix of curl curl - k², and which unknowns are not held at zero."""
    count_r, count_z = len(grid.r), len(grid.z)
    middle, dr = _middles(grid.r)[:, None], np.diff(grid.r)[:, None]
    r = np.append(grid.r[1], grid.r[1:])[:, None]  # the unknowns on the axis are zero, whatever their weight
    dual_r, dual_z = _duals(dr[:, 0])[:, None], _duals(grid.dz)
    share_r, share_z, share_cell = (np.maximum(each, 0.02) for each in (grid.free_r, grid.free_z, grid.free_cells))
    per_r, per_z = dual_z[1:] / (dr * share_r), dual_r / (grid.dz * share_z)

    def step(count: int) -> sparse.dia_matrix:
        return sparse.diags([-1.0, 1.0], [0, 1], shape=(count - 1, count))

    eye, kron = sparse.identity, sparse.kron
    curl = sparse.bmat(
        [
            [kron(eye(count_r - 1), step(count_z)), -kron(step(count_r), eye(count_z - 1)), None],
            [None, eye(grid.free_z.size), kron(eye(count_r), step(count_z))],
            [eye(grid.free_r.size), None, kron(step(count_r), eye(count_z))],
        ],
        format="csr",
    )
    magnetic = np.concatenate([middle / (dr * grid.dz[1:] * share_cell), per_z / r, per_r / middle], axis=None)
    electric = np.concatenate([per_r * middle, per_z * r, dual_r * dual_z / r], axis=None)
    free = np.concatenate([grid.free_r > 0, grid.free_z > 0, grid.free_nodes], axis=None)
    along_r, along_z, around = _split(free, grid)
    along_r[:, [0, -1]] = along_z[[0, -1]] = around[:, [0, -1]] = around[[0, -1]] = False
    return (curl.T @ sparse.diags(magnetic) @ curl - k**2 * sparse.diags(electric)).tocsr(), free


def _solved(matrix: sparse.csc_matrix, source: np.ndarray) -> np.ndarray:
    """Pivoting would spoil the ordering that keeps the factors small; one step of refinement makes up for it."""
    factors = splu(matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    first = factors.solve(source)
    return first + factors.solve(source - matrix @ first)


def _far_field(moments: np.ndarray, kinds: np.ndarray, kr: np.ndarray, kz: np.ndarray, theta: np.ndarray) -> np.ndarray:
    """The E and H planes of rings of current: kind 0 is along r, 1 along z and 2 round the axis."""
    radii, ring = np.unique(kr, return_inverse=True)
    heights, level = np.unique(kz, return_inverse=True)
    laid = np.zeros((3, len(heights), len(radii)), complex)
    laid[kinds, level, ring] = moments
    radial, axial, around = np.exp(1j * np.outer(np.cos(theta), heights)) @ laid
    x = np.outer(np.sin(theta), radii)
    even, twice = ((radial - around) * j0(x)).sum(axis=1), ((radial + around) * jv(2, x)).sum(axis=1)
    return (
        np.array([(even - twice) * np.cos(theta) - 2j * (axial * j1(x)).sum(axis=1) * np.sin(theta), even + twice]) / 4
    )
