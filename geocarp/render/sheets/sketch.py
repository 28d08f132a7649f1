"""The small map on a route sheet, as the parts of an SVG picture."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from geocarp.arrays import Floats, Ints
from geocarp.geometry import Plane
from geocarp.render.sheets.directions import Step
from geocarp.render.view import PlanView

WIDTH, HEIGHT, MARGIN = 700, 400, 28
LABEL_SPACING = 30
Mark = tuple[float, float, str]


@dataclass(frozen=True)
class Sketch:
    roads: str
    driven: str
    collected: str
    steps: list[Mark]
    sites: list[Mark]
    bar: float
    bar_label: str
    width: int = WIDTH
    height: int = HEIGHT


def sketch(
    view: PlanView, index: shapely.STRtree, legs: pd.DataFrame, steps: Sequence[Step]
) -> Sketch:
    """A long drive to the streets that the trip collects runs off the edge, for legibility."""
    streets = view.record.streets
    collects = legs["action"] == "collect"
    points = streets.lonlat[view.vertices(legs)[0]]
    served = streets.lonlat[view.vertices(legs[collects])[0]] if collects.any() else points
    if np.ptp(points, axis=0).max() > 2 * np.ptp(served, axis=0).max():
        points = served
    centre, metres = (points.min(axis=0) + points.max(axis=0)) / 2, Plane(points[0, 1]).scale
    size = np.array([WIDTH, HEIGHT])
    per_metre = ((size - 2 * MARGIN) / np.maximum(np.ptp(points, axis=0) * metres, 200)).min()
    scale = metres * per_metre * (1, -1)
    reach = np.abs(size / 2 / scale)
    shown = index.query(shapely.box(*(centre - reach), *(centre + reach)))

    def on_page(lonlat: Floats) -> Floats:
        return np.asarray(np.round((lonlat - centre) * scale + size / 2, 1))

    def path(rows: Ints) -> str:
        lines = shapely.simplify(
            shapely.transform(streets.lines[np.intersect1d(rows, shown)], on_page), 0.5
        )
        xy, line = shapely.get_coordinates(lines, return_index=True)
        pens = np.where(np.diff(line, prepend=-1), "M", "L")
        return "".join(f"{pen}{x:g} {y:g}" for pen, (x, y) in zip(pens, xy.tolist(), strict=True))

    marks: list[Mark] = []
    for step in steps:
        x, y = on_page(streets.lonlat[step.vertex]).tolist()
        if step.action == "collect" and all(
            max(abs(x - a), abs(y - b)) > LABEL_SPACING for a, b, _ in marks
        ):
            marks.append((x, y, str(step.number)))
    spots = on_page(np.array([site[1:] for _, site in view.sites])).tolist()
    sites = [(x, y, label) for (x, y), (label, _) in zip(spots, view.sites, strict=True)]
    bar_m = max(
        m
        for power in range(7)
        for m in (10**power, 2 * 10**power, 5 * 10**power)
        if m * per_metre <= 120
    )
    driven, collected = (path(legs["street"][rows].to_numpy()) for rows in (~collects, collects))
    return Sketch(
        path(shown), driven, collected, marks, sites, round(bar_m * per_metre, 1), f"{bar_m:,} m"
    )
