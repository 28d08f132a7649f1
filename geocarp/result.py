"""A finished plan, as users of the Python API hold it."""

import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geocarp.render.output import export_kinds, export_plan, save_plan
from geocarp.render.view import PlanView
from geocarp.routes.audit import audit
from geocarp.routes.plan_file import read_plan

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd


class Plan:
    """Trucks and their routes. Get one from `geocarp.plan` or `geocarp.load`."""

    def __init__(self, _view: PlanView, _claimed: dict[str, Any] | None = None) -> None:
        self._view = _view
        self._claimed = _claimed

    @property
    def summary(self) -> dict[str, Any]:
        """The totals, as in summary.json."""
        return dict(self._view.summary)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What limits how far the plan can be trusted."""
        return self._view.record.warnings

    @property
    def shifts(self) -> "pd.DataFrame":
        """Trips, distance, load and minutes for each truck on each day."""
        return self._view.shifts.copy()

    @cached_property
    def routes(self) -> "gpd.GeoDataFrame":
        """One row a leg, in driving order, as in routes.geojson."""
        from geocarp.render.layers import routes_layer

        return routes_layer(self._view)

    @cached_property
    def unserved(self) -> "gpd.GeoDataFrame":
        """The streets that have waste and are not served, each with its reason."""
        from geocarp.render.layers import unserved_layer

        return unserved_layer(self._view)

    def check(self) -> list[str]:
        """Audit the plan. Returns a sentence for each violation, so nothing for a sound plan."""
        return audit(
            self._view.record, self._view.summary if self._claimed is None else self._claimed
        )

    def map(self) -> "folium.Map":
        """The interactive map, which a notebook shows."""
        from geocarp.render.route_map import route_map

        return route_map(self._view)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the map, plan.json, the summary and the GeoJSON files. Returns the folder."""
        save_plan(self._view, Path(folder))
        return Path(folder)

    def export(
        self, kind: str, folder: str | os.PathLike[str], *, start: str = "07:00"
    ) -> list[Path]:
        """Write map, sheets, gpx, kml, gpkg, csv or carp. `start` is when route sheets begin."""
        return [
            path
            for one in export_kinds(kind)
            for path in export_plan(self._view, one, Path(folder), start)
        ]

    def __repr__(self) -> str:
        summary = self._view.summary
        return (
            f"<Plan {summary['name']!r}: {summary['trucks']} trucks, "
            f"{summary['total_m'] / 1000:,.1f} km>"
        )


def load(path: str | os.PathLike[str]) -> Plan:
    """Open a saved plan by its folder or its plan.json."""
    record, claimed = read_plan(Path(path))
    return Plan(PlanView(record), claimed)
