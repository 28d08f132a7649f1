"""Why a street with waste is not served, and what would change that."""

import numpy as np

from geocarp.arrays import Flags, Ints
from geocarp.carp.model.reach import Obstacle
from geocarp.errors import InputError
from geocarp.routing.blame import Blame, Blockage, blockage_of, remedy
from geocarp.routing.preparing import Prepared
from geocarp.routing.squads import Squad
from geocarp.settings import FleetOptions
from geocarp.streets.sizes import as_kind
from geocarp.streets.table import StreetTable


def unserved_streets(
    prepared: Prepared,
    barred: Flags,
    squads: list[Squad],
    street_of_task: Ints,
    options: FleetOptions,
) -> dict[int, str]:
    """`barred` streets are closed or left out. For the rest, the squad that gets farthest tells."""
    blames = [
        Blame(one.roads.streets, one.roads.rules, prepared.depot_nodes[one.depot]) for one in squads
    ]
    reasons = {
        street: "left out on request"
        if prepared.pieces.left_out[street]
        else _closed(squads[0].roads.streets, street, blames[0])
        for street in np.flatnonzero(barred).tolist()
    }
    obstacles = np.array([one.obstacles for one in squads])
    least = obstacles.min(axis=0)
    for task in sorted(np.flatnonzero(least).tolist(), key=least.__getitem__):  # its worst pass
        street, best = int(street_of_task[task]), int(obstacles[:, task].argmin())
        obstacle = Obstacle(obstacles[best, task])
        reasons[street] = _reason(obstacle, squads[best].roads.graph.has_turns, options)
        joined = [one for one in [blames[best], *blames] if not one.is_cut_off(street)]
        if not joined:
            reasons[street] += ": no road in the data joins it to the rest"
        elif obstacle != Obstacle.TOO_FAR:
            leaving = obstacle == Obstacle.NO_WAY_OUT
            reasons[street] += _behind(joined[0].blockages(street, leaving=leaving))
    if np.isin(street_of_task, list(reasons)).all():
        raise nothing_served(obstacles, "the depot", options)
    return {
        street: as_kind(reason) if options.truck else reason
        for street, reason in sorted(reasons.items())
    }


def nothing_served(obstacles: Ints, depot: str, options: FleetOptions) -> InputError:
    if (obstacles == Obstacle.TOO_FAR).any():
        return InputError(
            f"A shift of {options.shift:g} h is too short to serve any street, unload and return "
            f"to {depot}. Raise --shift, or move the depot or tip."
        )
    return InputError(
        f"No street with waste can be reached from {depot}. Move the depot to "
        "a road that joins them."
    )


def _closed(streets: StreetTable, street: int, blame: Blame) -> str:
    if streets.closed[street].endswith("on request"):
        return streets.closed[street]
    own = blockage_of(streets, street)
    opening = "" if blame.is_cut_off(street) else remedy([*blame.blockages(street), own])
    return f"{own.why}: {own.what}{opening}"


def _behind(blockages: list[Blockage]) -> str:
    if not blockages:
        return ""
    more = f" and {len(blockages) - 1} more" * (len(blockages) > 1)
    return f": behind {blockages[0].what}, {blockages[0].why}{more}{remedy(blockages)}"


def _reason(obstacle: Obstacle, has_turns: bool, options: FleetOptions) -> str:
    if obstacle == Obstacle.TOO_FAR:
        return f"too far to reach and serve within a shift of {options.shift:g} h"
    if obstacle == Obstacle.NO_WAY_OUT:
        return "a truck could enter but not leave"
    if has_turns:
        return "cannot be reached from the depot by any legal way"
    return "not connected to the depot by roads open to trucks"
