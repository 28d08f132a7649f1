"""The ground that each truck or day serves, as smooth shapes for a map seen from afar.

Each cell of a grid goes to the nearest street that is collected, if one is near. Scraps, such as
streets that a truck collects on its way, go to their neighbours.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from scipy import ndimage

from geocarp.arrays import Flags, Floats, Ints, sums
from geocarp.carp.paths.components import connected_parts
from geocarp.geometry import Plane
from geocarp.streets.table import StreetTable

CELLS, FINEST_M = 800, 12.0
"""Across the area; and the least size of one."""
REACH_M, REACH_CELLS = 110, 3.5
SCRAP = 0.12
"""Of its owner's largest piece."""
BLUR_CELLS, MARGIN = 1.3, 5


def territories(streets: StreetTable, street: Ints, owner: Ints) -> list[dict[str, Any]]:
    """Pieces, the roomiest first: each has its `owner`, `rings`, and a `centre` with
    `room` in m.
    """
    scale = Plane(float(streets.lonlat[streets.offsets[street[0]], 1])).scale
    ends = streets.lonlat[streets.end_vertices[street].ravel()] * scale
    cell = max(
        FINEST_M,
        float(np.ptp(ends, axis=0).max()) / CELLS,
        float(streets.length_m[street].sum()) / 2e6,
    )
    counts = np.ceil(streets.length_m[street] / cell + 1e-9).astype(np.int64)
    row = np.repeat(np.arange(len(street)), counts)
    along = (np.arange(len(row)) - (np.cumsum(counts) - counts)[row] + 0.5) / counts[row]
    points = streets.points(street[row], along * streets.length_m[street[row]]) * scale
    cell = max(cell, float(np.ptp(points, axis=0).max()) / CELLS)
    reach = max(REACH_CELLS, REACH_M / cell)
    origin = points.min(axis=0) - (reach + MARGIN + 1) * cell
    x, y = np.rint((points - origin) / cell).astype(np.int64).T
    grid = np.zeros([int(most + reach + MARGIN + 2) for most in (y.max(), x.max())], np.int64)
    grid[y, x] = owner[row] + 1
    ground = ndimage.distance_transform_edt(grid == 0) <= reach
    grid = _spread(grid) * ground
    pieces = _pieces(grid)
    sizes, owners = sums(pieces.ravel(), grid.ravel() > 0), np.zeros(pieces.max() + 1, np.int64)
    owners[pieces] = grid
    largest = np.zeros(grid.max() + 1)
    np.maximum.at(largest, owners, sizes)
    whole = (sizes >= SCRAP * largest[owners])[pieces] & ground
    # A scrap with nothing beside it, such as a hamlet, keeps its owner.
    near = ndimage.distance_transform_edt(~whole) <= 2 * reach
    grid = np.where(near, _spread(grid * whole), grid) * ground
    pieces, found = _pieces(grid), []
    for number, box in enumerate(ndimage.find_objects(pieces), 1):
        inside = np.pad(pieces[box] == number, MARGIN)
        corner = origin + cell * (np.array([box[1].start, box[0].start]) - MARGIN)
        rings, centre, room = _drawn(np.packbits(inside).tobytes(), *inside.shape)
        if rings:
            found.append(
                {
                    "owner": int(grid[box][pieces[box] == number][0]) - 1,
                    "rings": [
                        ((corner + cell * ring) / scale).round(5).ravel().tolist() for ring in rings
                    ],
                    "centre": ((corner + cell * centre) / scale).round(5).tolist(),
                    "room": round(room * cell),
                }
            )
    return sorted(found, key=lambda piece: -piece["room"])


def _spread(grid: Ints) -> Ints:
    """Each empty cell as the nearest that is not."""
    nearest = ndimage.distance_transform_edt(grid == 0, return_distances=False, return_indices=True)
    return np.asarray(grid[tuple(nearest)])


def _pieces(grid: Ints) -> Ints:
    """A number from 1 for each patch of equal cells; 0 for empty ones."""
    filled = grid > 0
    number = np.cumsum(filled).reshape(grid.shape) - 1
    across, up = filled[:, 1:] & (grid[:, 1:] == grid[:, :-1]), filled[1:] & (grid[1:] == grid[:-1])
    tails, heads = (
        np.append(number[:, 1:][across], number[1:][up]),
        np.append(number[:, :-1][across], number[:-1][up]),
    )
    return np.asarray((connected_parts(int(filled.sum()), tails, heads)[number] + 1) * filled)


@lru_cache(maxsize=4096)
def _drawn(bits: bytes, height: int, width: int) -> tuple[list[Floats], Ints, float]:
    """A piece's rings, and its roomiest cell with that room. Most outlast a correction."""
    inside = np.unpackbits(np.frombuffer(bits, np.uint8), count=height * width).reshape(height, -1)
    depth = ndimage.distance_transform_edt(inside)
    centre = np.array(np.unravel_index(depth.argmax(), depth.shape))[::-1]
    return _outline(inside > 0), centre, float(depth.max())


def _outline(inside: Flags) -> list[Floats]:
    blurred = ndimage.gaussian_filter(inside.astype(np.float64), BLUR_CELLS)
    rings: Any = contour_generator(z=blurred, line_type="Separate").lines(0.47)
    return [
        shapely.get_coordinates(shapely.simplify(shapely.LineString(ring), 0.25))
        for ring in rings
        if len(ring) > 8
    ]
