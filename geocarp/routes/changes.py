"""Which streets change their day or truck, from today's service or from another plan."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from geocarp.arrays import Floats, Ints
from geocarp.routes.overlay import collected_legs
from geocarp.routes.record import NEW_WORK, PlanRecord, Round

KINDS = ("day", "truck", "new", "dropped")


def rounds_of(record: PlanRecord) -> list[Round]:
    return [Round(shift.day, shift.truck, shift.name) for shift in record.shifts]


def shift_of_kerb(record: PlanRecord) -> Ints:
    """-1 where it is not collected. One pass for both kerbs counts as that of the forward one."""
    legs, shift = collected_legs(record), np.full(2 * len(record.streets), -1)
    shift[np.where(record.waste.both_sides[legs.kerb >> 1], legs.kerb, legs.kerb & ~1)] = legs.shift
    return shift


def changes_from_current(record: PlanRecord) -> pd.DataFrame:
    assert record.current is not None
    was = record.current.round_of_kerb
    kerb = np.flatnonzero(record.waste.kerb_kg * record.waste.has_pass)
    rounds = record.current.rounds
    return change_rows(record, kerb, np.ones(len(kerb)), was[kerb], rounds, record.day_names)


def change_rows(
    record: PlanRecord,
    kerb: Ints,
    share: Floats,
    was: Ints,
    rounds: Sequence[Round],
    day_names: Mapping[int, str],
    same_day: Mapping[int, int] | None = None,
) -> pd.DataFrame:
    """A row for each share of a pass that changes. `was` is its round before, or NEW_WORK.

    `same_day` gives the plan's number for each day before, where the two differ.
    """
    now = shift_of_kerb(record)[kerb]
    before, after = (
        _labelled(rounds, day_names, was),
        _labelled(rounds_of(record), record.day_names, now),
    )
    both = (was != NEW_WORK) & (now >= 0)
    old_day = before["day"] if same_day is None else before["day"].map(same_day)
    day = both & (before["day"] > 0) & (old_day != after["day"])
    by_name = (before["name"] != "") & ((after["name"] != "") | (before["truck"] == 0))
    truck = both & np.where(
        by_name,
        before["name"] != after["name"],
        (before["truck"] > 0) & (before["truck"] != after["truck"]),
    )
    street, waste = kerb >> 1, record.waste
    rows = pd.DataFrame(
        {
            "street": street,
            "change": np.select(
                [day, truck, (now >= 0) & ~both, (was != NEW_WORK) & ~both], KINDS, ""
            ),
            "changes_truck": truck,
            "day_before": before["day_label"],
            "day_after": after["day_label"],
            "truck_before": before["truck_label"],
            "truck_after": after["truck_label"],
            "households": waste.households[street] * waste.kerb_share[kerb] * share,
            "length_m": record.streets.length_m[street] * share / waste.passes[street],
            "demand_kg": waste.kerb_kg[kerb] * share,
        }
    )
    return rows[rows["change"] != ""]


def _labelled(rounds: Sequence[Round], day_names: Mapping[int, str], rows: Ints) -> pd.DataFrame:
    """These rounds, with their names or else their numbers. Row -1 is none."""
    rounds = [*rounds, Round(0, 0, "")]
    table = pd.DataFrame(rounds).assign(
        day_label=[day_names.get(one.day) or str(one.day or "") for one in rounds],
        truck_label=[one.name or str(one.truck or "") for one in rounds],
    )
    return table.iloc[rows].reset_index(drop=True)


def change_totals(rows: pd.DataFrame) -> dict[str, float]:
    households = rows["households"]
    return {
        "households_changing_day": float(households[rows["change"] == "day"].sum()),
        "households_changing_truck": float(households[rows["changes_truck"]].sum()),
        **{
            f"households_{kind}": float(households[rows["change"] == kind].sum())
            for kind in KINDS[2:]
        },
    }


def with_places(rows: pd.DataFrame, record: PlanRecord) -> pd.DataFrame:
    """With each street's name, way and middle."""
    streets, street = record.streets, rows["street"].to_numpy(np.int64)
    middle = streets.length_m[street] / 2
    lon, lat = streets.points(street, middle).round(7).T
    return rows.assign(
        name=[streets.name[one] for one in street.tolist()],
        osm_way_id=streets.way_ids[streets.locate(street, middle)[0]],
        latitude=lat,
        longitude=lon,
    )


def by_way(rows: pd.DataFrame) -> pd.DataFrame:
    """The content of changes.csv, from rows with places. Changes of day come first."""
    keys = [
        "name",
        "change",
        "day_before",
        "day_after",
        "truck_before",
        "truck_after",
        "osm_way_id",
    ]
    totals = dict.fromkeys(("households", "length_m", "demand_kg"), "sum")
    longest_first = rows.sort_values("length_m", ascending=False, kind="stable")
    table = longest_first.groupby(keys, as_index=False).agg(
        totals | {"latitude": "first", "longitude": "first"}
    )
    rank = 2 * table["change"].map(KINDS.index) + (table["name"] == "")
    table = table.iloc[rank.argsort(kind="stable")]
    return table.round({"households": 3, "length_m": 1, "demand_kg": 3}).reset_index(drop=True)
