"""A colour for each truck that can be told from its neighbours', also by the colour-blind."""

from itertools import product

import numpy as np
import pandas as pd
from scipy import sparse

from geocarp.arrays import Flags, Floats
from geocarp.geometry import Plane
from geocarp.streets.table import StreetTable

OKABE_ITO = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9")
OWN_COLOUR_UP_TO = 64
"""Trucks. In a larger fleet, trucks that never come near each other may share a colour."""
SHARED_PALETTE = 24
NEIGHBOUR_M = 200

# Normal sight, protanopia and deuteranopia in linear RGB (Machado, Oliveira and Fernandes, 2009).
_SIGHTS = np.array(
    [
        np.eye(3),
        [
            [0.152286, 1.052583, -0.204868],
            [0.114503, 0.786281, 0.099216],
            [-0.003882, -0.048116, 1.051998],
        ],
        [
            [0.367322, 0.860646, -0.227968],
            [0.280085, 0.672501, 0.047413],
            [-0.011820, 0.042940, 0.968881],
        ],
    ]
)
_TO_XYZ = np.array([[0.4339, 0.3762, 0.1899], [0.2126, 0.7152, 0.0722], [0.0177, 0.1095, 0.8728]])
"""From linear sRGB, with white scaled to (1, 1, 1)."""


def as_seen(colours: list[str]) -> Floats:
    """CIELAB coordinates, by kind of sight and colour."""
    rgb = np.array([list(bytes.fromhex(colour[1:])) for colour in colours]) / 255
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    xyz = np.clip(linear @ _SIGHTS.transpose(0, 2, 1), 0, 1) @ _TO_XYZ.T
    x, y, z = np.moveaxis(np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116), 2, 0)
    return np.stack([116 * y - 16, 500 * (x - y), 200 * (y - z)], axis=2)


def differences(colours: list[str]) -> Floats:
    """How different each two colours look to whoever finds them most alike."""
    seen = as_seen(colours)
    return np.asarray(np.linalg.norm(seen[:, :, None] - seen[:, None], axis=3).min(axis=0))


def palette(size: int) -> list[str]:
    """Okabe and Ito's colours, then each time the one most unlike all before."""
    grid = [
        f"#{red:02x}{green:02x}{blue:02x}"
        for red, green, blue in product(range(0, 256, 34), repeat=3)
    ]
    lightness, *tint = as_seen(grid)[0].T
    vivid = (lightness > 22) & (lightness < 74) & (np.hypot(*tint) > 28)
    pool = [*OKABE_ITO, *(colour for colour, usable in zip(grid, vivid, strict=True) if usable)]
    apart, chosen = differences(pool), list(range(len(OKABE_ITO)))
    while len(chosen) < min(size, len(pool)):
        chosen.append(int(apart[chosen].min(axis=0).argmax()))
    return [pool[index] for index in chosen[:size]]


def truck_colours(streets: StreetTable, legs: pd.DataFrame) -> dict[int, str]:
    trucks = sorted(legs["truck"].unique().tolist())
    if trucks[-1] <= len(OKABE_ITO):  # by number, so that a truck keeps its colour in the next plan
        return {truck: OKABE_ITO[truck - 1] for truck in trucks}
    if len(trucks) <= len(OKABE_ITO):
        return dict(zip(trucks, OKABE_ITO, strict=False))
    near = _neighbours(streets, legs[legs["action"] == "collect"], trucks)
    own = len(trucks) <= OWN_COLOUR_UP_TO
    colours = palette(len(trucks) if own else max(SHARED_PALETTE, near.sum(axis=1).max() + 1))
    apart, picked = differences(colours), np.full(len(trucks), -1)
    for truck in np.argsort(-near.sum(axis=1), kind="stable"):
        clearance = apart[picked[near[truck] & (picked >= 0)]].min(axis=0, initial=30)
        uses = np.bincount(picked[picked >= 0], minlength=len(colours))
        merit = clearance - uses * (1000 if own else 0.1) - 1e4 * (clearance == 0)
        picked[truck] = merit.argmax()
    return {truck: colours[index] for truck, index in zip(trucks, picked, strict=True)}


def _neighbours(streets: StreetTable, collected: pd.DataFrame, trucks: list[int]) -> Flags:
    """Which trucks collect in one cell of either of two staggered grids on the same day."""
    ends = streets.lonlat[streets.end_vertices[collected["street"]].ravel()]
    cells = ends * Plane(float(ends[0, 1])).scale / NEIGHBOUR_M
    day, truck = (np.repeat(collected[key].to_numpy(), 2) for key in ("day", "truck"))
    near = np.zeros((len(trucks),) * 2, np.bool_)
    for stagger in (0, 0.5):
        east, north = np.floor(cells + stagger).astype(np.int64).T
        cell = np.unique((day << 40) + (east << 20) + north, return_inverse=True)[1]
        visits = sparse.coo_array(
            (np.ones(len(cell)), (np.searchsorted(trucks, truck), cell))
        ).tocsr()
        near |= (visits @ visits.T).toarray() > 0
    np.fill_diagonal(near, False)
    return near
