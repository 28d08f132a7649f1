"""A finished plan, as users of the Python API hold it."""

import os
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geocarp.errors import InputError
from geocarp.inputs.option_values import at_home
from geocarp.render.output import export_kinds, export_plan, save_plan
from geocarp.render.view import PlanView
from geocarp.routes.audit import audit
from geocarp.routes.plan_file import read_plan
from geocarp.routes.tables import PlanTables

if TYPE_CHECKING:
    import folium
    import geopandas as gpd
    import pandas as pd


class Plan:
    """Trucks and their routes. Get one from `geocarp.plan` or `geocarp.load`."""

    def __init__(self, _tables: PlanTables, _claimed: dict[str, Any] | None = None) -> None:
        self._view = PlanView(_tables)
        self._claimed = _claimed
        self._audited = False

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
        return self._view.tables.shifts.copy()

    @cached_property
    def routes(self) -> "gpd.GeoDataFrame":
        """One row a leg, in driving order, as in routes.geojson."""
        from geocarp.render.exports.layers import routes_layer

        return routes_layer(self._view)

    @cached_property
    def unserved(self) -> "gpd.GeoDataFrame":
        """The streets that have waste and are not served, each with its reason."""
        from geocarp.render.exports.layers import unserved_layer

        return unserved_layer(self._view)

    def check(self) -> list[str]:
        """Audit the plan. Returns a sentence for each violation, so nothing for a sound plan."""
        return audit(
            self._view.record, self._view.summary if self._claimed is None else self._claimed
        )

    def map(self) -> "folium.Map":
        """The interactive map, which a notebook shows."""
        from geocarp.render.map.route_map import route_map

        return route_map(self._view)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the map, plan.json, the summary and the GeoJSON files. Returns the folder."""
        self._require_sound()
        save_plan(self._view, _path(folder))
        return _path(folder)

    def export(
        self, kind: str | Iterable[str], folder: str | os.PathLike[str], *, start: str | None = None
    ) -> list[Path]:
        """Write map, sheets, gpx, kml, gpkg, csv or carp. `start` overrides the plan's own."""
        kinds = export_kinds(kind if isinstance(kind, str) else ",".join(kind))
        self._require_sound()
        folder = _path(folder)
        return [path for one in kinds for path in export_plan(self._view, one, folder, start)]

    def _require_sound(self) -> None:
        """A plan that was loaded is audited once, before anything is made from it."""
        if self._claimed is not None and not self._audited and (violations := self.check()):
            raise InputError(f"The plan fails its audit, so make it again. {violations[0]}")
        self._audited = True

    def __repr__(self) -> str:
        summary = self._view.summary
        return (
            f"<Plan {summary['name']!r}: {summary['trucks']} trucks, "
            f"{summary['total_m'] / 1000:,.1f} km>"
        )


def _path(path: str | os.PathLike[str]) -> Path:
    return at_home(Path(path))


def load(path: str | os.PathLike[str]) -> Plan:
    """Open a saved plan by its folder or its plan.json."""
    record, claimed = read_plan(_path(path))
    return Plan(PlanTables(record), claimed)


def view_of(plan: Plan) -> PlanView:
    """For the package's own use."""
    plan._require_sound()
    return plan._view
