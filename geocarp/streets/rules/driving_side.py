"""Which side of the road traffic keeps to."""

from typing import Literal

import numpy as np

from geocarp.osm.extract import Extract, Source
from geocarp.progress import Reporter

Side = Literal["left", "right"]

_LEFT_CODES = """
    ag ai au bb bd bm bn bs bt bw cc ck cx cy dm fj fk gb gd gg gy hk id ie im in je jm jp ke ki kn
    ky lc lk ls mo ms mt mu mv mw my mz na nf np nr nu nz pg pk pn sb sc sg sh sr sz tc th tk tl to
    tt tv tz ug vc vg vi ws za zm zw
"""
_LEFT_NAMES = (
    *("australia", "bangladesh", "brunei", "cyprus", "india", "indonesia", "ireland", "japan"),
    *("kenya", "malaysia", "malta", "nepal", "new zealand", "pakistan", "singapore"),
    *("south africa", "sri lanka", "tanzania", "thailand", "uganda", "united kingdom"),
)


def driving_side(source: Source, report: Reporter) -> Side:
    """By the country if known; else by the way the roundabouts turn; else the right."""
    country = source.country or ""
    if country in _LEFT_NAMES or len(country) == 2:
        return "left" if country in _LEFT_NAMES or country in _LEFT_CODES.split() else "right"
    turning = _roundabout_turning(source.extract)
    side: Side = "left" if turning < 0 else "right"
    basis = "as its roundabouts show" if turning else "by default"
    report.note(f"Taking traffic to keep {side}, {basis}. Change that with --driving-side.")
    return side


def _roundabout_turning(extract: Extract) -> int:
    """Roundabouts' bends that turn anticlockwise, less those that turn clockwise."""
    turning = 0
    for way, tags in enumerate(extract.way_tags):
        if tags.get("junction") == "roundabout":
            east, north = np.diff(
                extract.lonlat[extract.offsets[way] : extract.offsets[way + 1]], axis=0
            ).T
            turning += int(np.sign(east[:-1] * north[1:] - north[:-1] * east[1:]).sum())
    return turning
