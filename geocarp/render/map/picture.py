"""A plan's map as a picture to print."""

import io
import warnings
from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from geocarp.arrays import Floats, Ints
from geocarp.geometry import Plane
from geocarp.render.colours import palette
from geocarp.render.map.data import MAIN_ROADS
from geocarp.render.view import PlanView

INCHES, DPI = (7.2, 4.2), 220
MOST_IN_LEGEND = 8

Mark = tuple[str, float, float]
"""A label, a longitude and a latitude."""


def map_picture(view: PlanView, marks: Sequence[Mark]) -> bytes:
    """A PNG with a colour for each day or, if there is one day, for each truck."""
    record, streets = view.record, view.record.streets
    scale = Plane(record.depots[0].lat).scale
    lines = np.split(streets.lonlat * scale, streets.offsets[1:-1])
    collected = view.legs[view.legs["action"] == "collect"]
    by_day = view.summary["days"] > 1
    groups = {
        own: rows.to_numpy()
        for own, rows in collected.groupby("day" if by_day else "truck")["street"]
    }
    colours = dict(zip(groups, palette(len(groups)), strict=True)) if by_day else view.colours
    figure = Figure(figsize=INCHES, facecolor="#fbfbf9")
    axes = figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[])
    spots = np.array([mark[1:] for mark in marks]) * scale
    across_m = _frame(
        axes, np.vstack([streets.lonlat[streets.offsets[collected["street"]]] * scale, spots])
    )
    width = float(np.clip(7000 / across_m, 0.35, 1.8))

    def draw(rows: Ints, colour: str, times: float) -> None:
        own = [lines[row] for row in rows]
        axes.add_collection(
            LineCollection(own, colors=colour, linewidths=width * times, capstyle="round"),
            autolim=False,
        )

    _water(axes, record.scenery.water, scale)
    draw(np.arange(len(streets)), "#d5d8dc", 0.4)
    draw(np.flatnonzero(streets.of_class(sum(MAIN_ROADS, ()))), "#9aa1ab", 0.9)
    for own, rows in groups.items():
        draw(rows, colours[own], 1)
    for index, ((label, *_), spot) in enumerate(zip(marks, spots, strict=True)):
        axes.plot(*spot, "s", color="white", markeredgecolor="#111", markersize=4.5)
        box = {"boxstyle": "round,pad=0.25", "color": "#111"}
        axes.annotate(
            label,
            spot,
            (0, -12 if index % 2 else 7),
            textcoords="offset points",
            ha="center",
            color="white",
            size=6.5,
            bbox=box,
        )
    if len(groups) <= MOST_IN_LEGEND:
        names = [
            view.day_label(own)
            if by_day
            else view.shifts[record.shifts[0].day, own].name or f"Truck {own}"
            for own in groups
        ]
        legend = axes.legend(
            [Line2D([], [], color=colours[own], linewidth=3) for own in groups],
            names,
            loc="upper left",
            fontsize=7,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
    bar_m = max(
        m
        for power in range(7)
        for m in (10**power, 2 * 10**power, 5 * 10**power)
        if m <= across_m / 8
    )
    axes.plot(
        [0.02, 0.02 + bar_m / across_m],
        [0.04, 0.04],
        color="#111",
        linewidth=1.2,
        transform=axes.transAxes,
    )
    axes.text(0.02, 0.06, f"{bar_m / 1000:g} km", size=6.5, transform=axes.transAxes)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about glyphs in the user's names
        figure.savefig(picture := io.BytesIO(), format="png", dpi=DPI, metadata={"Software": None})
    return picture.getvalue()


def _frame(axes: Axes, points: Floats) -> float:
    """Returns the metres across."""
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    half = (np.maximum(np.ptp(points, axis=0), 200) / INCHES).max() * np.array(INCHES) * 0.58
    axes.set(
        xlim=(centre[0] - half[0], centre[0] + half[0]),
        ylim=(centre[1] - half[1], centre[1] + half[1]),
    )
    return float(2 * half[0])


def _water(axes: Axes, water: Sequence[shapely.Geometry], scale: Floats) -> None:
    shores = [
        [
            Path(shapely.get_coordinates(ring) * scale)
            for ring in shapely.get_rings(shapely.orient_polygons(one))
        ]
        for one in water
        if one.area
    ]
    lakes = [PathPatch(Path.make_compound_path(*rings)) for rings in shores]
    rivers = [shapely.get_coordinates(one) * scale for one in water if not one.area]
    axes.add_collection(PatchCollection(lakes, color="#cfe3f0", linewidth=0), autolim=False)
    axes.add_collection(
        LineCollection(rivers, colors="#cfe3f0", linewidths=1.2, zorder=1), autolim=False
    )
