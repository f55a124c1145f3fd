"""The graded grid round a feed, and how much of each of its edges and cells the metal leaves free."""

from dataclasses import dataclass

import numpy as np

from .body import Body

MARGIN = 0.25  # wavelengths of free space between the metal and the absorber
_ABSORBER = 0.35  # wavelengths
_FINEST = 0.15  # of a cell, at a lip
_GROWTH = 18.0  # cells a wavelength at which a cell near a lip is as long as its distance from it
_SHARES = 12  # samples along an edge, to find the part of it in metal


@dataclass(frozen=True, eq=False)
class Grid:
    r: np.ndarray  # complex in the absorber
    z: np.ndarray
    dz: np.ndarray  # by node in r, by cell in z: the back of the guide absorbs too, so it is stretched on its own
    free_nodes: np.ndarray
    free_r: np.ndarray  # the share of each edge along r that is not in metal
    free_z: np.ndarray
    free_cells: np.ndarray
    box: tuple[float, float, float]  # r, lowest z and highest z of a surface in free space round the feed
    port: int  # the index in z of the source


def extent(body: Body) -> tuple[float, float, float]:
    """The greatest r, and the least and greatest z."""
    r, z = (np.concatenate(each) for each in zip(body.lips(), body.faces(), strict=True))
    return r.max(), z.min(), z.max()


def make_grid(body: Body, wavelength: float, guide_wavelength: float, density: float) -> Grid:
    """`density` is in cells a wavelength."""
    cell, margin, count = wavelength / density, MARGIN * wavelength, int(8 + density / 8)
    (lip_r, lip_z), (face_r, face_z), (widest, back, front) = body.lips(), body.faces(), extent(body)
    guide = body.z[1] - body.z[0]
    in_guide = list(body.z[0] + guide * np.linspace(0, 0.5, count + 1)) + list(body.z[1] - guide * np.arange(5) / 10)
    # Radii that nearly agree would crowd the grid; the shares of the cells make up for a face between two lines.
    r = _lines([0, body.r[0], widest + margin, *lip_r], face_r, lip_r, cell, density)
    z = _lines(
        [back - margin, front + margin, *lip_z, *face_z], in_guide, lip_z, cell, density, crowd=guide / count / 4
    )
    depth = np.arange(1, count + 1) / count
    absorber = wavelength * (_ABSORBER * depth + (0.6 - 0.9j) * depth**3)
    r_all, z_all = np.append(r, r[-1] + absorber), np.concatenate([z[0] - absorber[::-1], z, z[-1] + absorber])

    port = int(np.argmin(np.abs(z_all - (body.z[0] + guide / 2))))
    into = np.clip((z_all[port].real - z_all.real) / (z_all[port].real - body.z[0]), 0, 1)
    stretched = z_all + 0.9j * guide_wavelength * into**3
    dz = np.where((r_all.real <= body.r[0] * (1 + 1e-6))[:, None], np.diff(stretched), np.diff(z_all))

    def free(at_r: np.ndarray, at_z: np.ndarray) -> np.ndarray:
        shares = ~body.is_metal(at_r.ravel(), at_z.ravel())
        return shares.reshape(*at_r.shape, *at_z.shape).mean(axis=(1, 3))

    on_r, on_z = r_all.real[:, None], z_all.real[:, None]
    steps = (np.arange(_SHARES) + 0.5) / _SHARES
    along_r, along_z = (each[:-1] + np.diff(each, axis=0) * steps for each in (on_r, on_z))
    shares = free(on_r, on_z) > 0, free(along_r, on_z), free(on_r, along_z), free(along_r, along_z)
    return Grid(r_all, z_all, dz, *shares, (widest + margin / 2, back - margin / 2, front + margin / 2), port)


def _lines(
    needed: list[float], wanted: list[float], lips: list[float], cell: float, density: float, crowd: float = np.inf
) -> np.ndarray:
    """Through all that are needed and those wanted that have room, closer together near the lips."""
    fixed: list[float] = []
    for places, room in ((needed, 1e-7 * cell), (wanted, min(cell / 3, crowd))):
        for place in places:
            if not fixed or np.abs(np.subtract(fixed, place)).min() > room:
                fixed.append(place)
    fixed.sort()
    lines = [fixed[:1]]
    for low, high in zip(fixed, fixed[1:], strict=False):
        at = np.linspace(low, high, 20 * int((high - low) / cell + 2))
        to_lip = np.abs(np.subtract.outer((at[1:] + at[:-1]) / 2, lips)).min(axis=1)
        cells = np.append(0, np.cumsum(np.diff(at) / np.minimum(cell, _FINEST * cell + to_lip * _GROWTH / density)))
        lines.append(list(np.interp(np.linspace(0, cells[-1], int(cells[-1] + 0.8) + 1)[1:-1], cells, at)) + [high])
    return np.concatenate(lines)
