"""Cutting streets, and their waste with them, until each piece is a task that a truck can do."""

from dataclasses import dataclass

import numpy as np

from geocarp.arrays import Flags, Floats, Ints
from geocarp.routing.burden import burdens
from geocarp.settings import FleetOptions
from geocarp.streets.cutting import cut_heavy, cut_within
from geocarp.streets.selection import Selection
from geocarp.streets.table import StreetTable
from geocarp.streets.zones import OUTSIDE
from geocarp.waste.amounts import Waste, share_waste
from geocarp.waste.placement import Placement
from geocarp.waste.trimming import empty_stretch_cuts, load_cuts, with_room

MOST_ROUNDS = 10


@dataclass
class Pieces:
    streets: StreetTable
    waste: Waste
    placement: Placement | None
    left_out: Flags
    zone: Ints
    rows: list[Ints]
    """For each street's two kerbs, the row of today's service; then that of the assignments."""

    @classmethod
    def whole(cls, selection: Selection, waste: Waste, placement: Placement | None) -> "Pieces":
        zone = np.full(len(selection.streets), OUTSIDE)
        return cls(selection.streets, waste, placement, selection.left_out, zone, [])

    def cut_within(self, vertex: Ints, fraction: Floats) -> Ints:
        """Returns the node at each cut."""
        pieces, parent, nodes = cut_within(self.streets, vertex, fraction)
        self._become(pieces, parent)
        return nodes

    def cut_along(self, street: Ints, along_m: Floats) -> Ints:
        """Returns the street that each piece comes from."""
        pieces, parent, _ = cut_within(self.streets, *self.streets.locate(street, along_m))
        self._become(pieces, parent)
        return parent

    def trim(self, options: FleetOptions) -> None:
        """Cut off the stretches with no bins, so that a truck need not drive them."""
        if self.placement is not None:
            streets, waste = self.streets, self.waste
            per_kg = burdens(streets, waste, 0.0, options) / np.maximum(waste.demand_kg, 1)
            self.placement = with_room(self.placement, streets, per_kg)
            cuts = empty_stretch_cuts(
                self.placement, streets, waste.both_sides, streets.is_open & ~self.left_out
            )
            self.cut_along(*cuts)

    def fit(self, away_s: Floats, options: FleetOptions) -> bool:
        """Cut what is too much for a truck or a shift. Returns whether anything was."""
        whole = self.streets
        for _ in range(MOST_ROUNDS):  # where bins are uneven, a piece can still take too long
            burden = burdens(self.streets, self.waste, away_s, options)
            if not (burden > 1).any():
                break
            if self.placement is None:
                pieces, parent = cut_heavy(self.streets, burden)
            else:
                pieces, parent, _nodes = cut_within(
                    self.streets, *self.streets.locate(*load_cuts(self.placement, burden))
                )
            self._become(pieces, parent)
            away_s = away_s[parent]
        return self.streets is not whole

    def _become(self, pieces: StreetTable, parent: Ints) -> None:
        self.placement = self.placement and self.placement.on(pieces, parent)
        self.waste = share_waste(self.waste, pieces, parent, self.placement)
        self.streets, self.left_out = pieces, self.left_out[parent]
        self.zone, self.rows = self.zone[parent], [one[parent] for one in self.rows]
