"""Two plans side by side, on maps that move together."""

from collections.abc import Mapping
from typing import Any

from geocarp.render.map.assets import TEMPLATES, as_script, libraries, script
from geocarp.render.map.data import map_data
from geocarp.render.templating import fill_template
from geocarp.render.view import PlanView
from geocarp.render.wording import households_moved
from geocarp.routes.comparison import Differences

MOST_FLOWS = 12
_ROWS = (
    ("Trucks", "trucks", 1, 0),
    ("Shifts", "shifts", 1, 0),
    ("Trips", "trips", 1, 0),
    ("Distance, km", "total_m", 1000, 1),
    ("Hours", "hours", 1, 1),
    ("Overtime, h", "overtime_hours", 1, 1),
    ("Diesel, L", "diesel_l", 1, 0),
    ("CO2, kg", "co2_kg", 1, 0),
    ("Waste, t", "demand_kg", 1000, 1),
    ("Unserved, kg", "unserved_kg", 1, 0),
)


def compared_figures(summary: Mapping[str, Any]) -> list[tuple[str, str, str, str]]:
    """A label, the figures before and after, and the difference."""
    rows = []
    for label, key, unit, digits in _ROWS:
        before, after = (summary[side][key] / unit for side in ("before", "after"))
        change = f"{after - before:+,.{digits}f}" if round(after - before, digits) else ""
        share = f" ({after / before - 1:+.1%})" if change and before else ""
        if before or after:
            rows.append((label, f"{before:,.{digits}f}", f"{after:,.{digits}f}", change + share))
    return rows


def comparison_page(differences: Differences, titles: tuple[str, str]) -> str:
    changes, summary = differences.changes, differences.summary
    moved = changes[changes["change"] == "day"]
    flows = moved.groupby(["day_before", "day_after"])["households"].sum().nlargest(MOST_FLOWS)
    marked = {
        "day": moved["street"].tolist(),
        "truck": changes["street"][changes["changes_truck"]].tolist(),
        "new": changes["street"][changes["change"] == "new"].tolist(),
    }
    plans = (as_script(map_data(PlanView(one))) for one in (differences.before, differences.after))
    start = f"start([{', '.join(plans)}].map(unpack), {as_script(marked)});"
    return fill_template(
        "comparison.html",
        TEMPLATES,
        name=differences.after.record.name,
        titles=titles,
        figures=compared_figures(summary),
        moved=households_moved(summary, summary["after"]["households"]),
        flows=[
            (*(f"Day {one}" if one.isdecimal() else one for one in days), count)
            for days, count in flows.items()
        ],
        marked=[kind for kind, streets in marked.items() if streets],
        libraries=libraries("map.css", "comparison.css"),
        script=script("comparison.js", start),
    )
