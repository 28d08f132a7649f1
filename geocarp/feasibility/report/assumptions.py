"""Every figure that a study rests on, with its source or the word 'assumed'."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from geocarp.feasibility.options import TransferPrices
from geocarp.feasibility.risk import DAYS
from geocarp.feasibility.scenarios import as_text
from geocarp.feasibility.sensitivity import DRAW_RANGE
from geocarp.feasibility.study_file import StudyFile
from geocarp.settings import PASSING_OPTIONS, WEEKS_A_YEAR, Options, Settings, value_name
from geocarp.streets.rules.ways import LINK_SPEED_KMH, SPEED_KMH

PLACEHOLDER = "placeholder: give your own"
_SWOLFPY = "SwolfPy's input data (large US trucks; likely high for small ones)"
_SOURCES = {
    "capacity": "Fadzli, Najwa and Masran (2015), Johor Bahru",
    "household_size": "Johor Bahru district, 2020 census (DOSM)",
    "collections_per_week": "SWM Environment, Johor's contractor",
    "day_variation": "derived from Montevideo's weighbridge, 2021",
    "bin_density": "derived from Montevideo's containers; a weak figure",
    "collect_speed": "mcarptif (Willemse)",
    "loading": "derived from Willemse and Joubert's instances (2016)",
    "unloading": "assumed; SwolfPy's input data has 16",
    "co2_per_litre": "US EIA: 22.38 lb a US gallon",
    **dict.fromkeys(("diesel_collecting", "diesel_driving", "diesel_idling"), _SWOLFPY),
    **dict.fromkeys(("truck_life", "spares", "packed_density"), "SwolfPy's input data"),
    **dict.fromkeys(
        ("currency", "truck_price", "wage", "diesel_price", "upkeep", "gate_fee"), PLACEHOLDER
    ),
    **dict.fromkeys(("station_cost", "haul_cost"), PLACEHOLDER),
    "trailer": "US EPA, Waste Transfer Stations (2002): 21 tons",
}
_UNITS = {
    "KG": " kg",
    "METRES": " m",
    "HOURS": " h",
    "TONNES": " t",
    "KM/H": " km/h",
    "LITRES": " L",
    "SECONDS": " s",
    "MINUTES": " min",
}
_ONLY_WITH_RULES = (
    "truck_weight",
    "truck_height",
    "truck_width",
    "truck_length",
    "truck_axle_load",
    "u_turn_penalty",
    "cross_turn_penalty",
)
_ONLY_WITH: dict[str, Callable[[Settings], object]] = {
    "share": lambda one: one.share < 1,
    "break_minutes": lambda one: one.break_minutes,
    "break_after": lambda one: one.break_minutes,
    "change_penalty": lambda one: one.current and not one.keep,
    "packed_density": lambda one: one.volume or any(kind.volume for kind in one.truck),
}


class Assumption(NamedTuple):
    name: str
    value: str
    meaning: str
    source: str


def assumptions(study: StudyFile) -> list[Assumption]:
    settings = [stream.settings for scenario in study.scenarios for stream in scenario.streams]
    unused = {
        *PASSING_OPTIONS,
        "sample",
        "bound",
        *(() if any(one.traffic_rules for one in settings) else _ONLY_WITH_RULES),
    }
    for name, needs in _ONLY_WITH.items():
        unused |= set() if any(map(needs, settings)) else {name}
    unused |= {"days"} if all(one.room_days for one in study.scenarios[0].streams) else set()
    unused |= {"capacity"} if all(one.fleet for one in settings) else set()
    unused |= (
        set() if any(isinstance(one.demand_from, Path) for one in settings) else {"bin_density"}
    )
    unused |= (
        {"day_variation"}
        if all(one.weighbridge and "day_variation" not in one.model_fields_set for one in settings)
        else set()
    )
    listed = [
        *_of(settings, unused),
        *_prices(study),
        *_of([study.options], {"screen"}),
        *_of([study.growth], set()),
    ]
    speeds = as_text({**SPEED_KMH, "slip roads": LINK_SPEED_KMH})
    return [
        *listed,
        Assumption(
            "driving speeds", speeds, "km/h by road class, capped by the speed limit.", "assumed"
        ),
        Assumption(
            "year",
            f"{WEEKS_A_YEAR} weeks",
            "Trucks serve this area only; crews are paid whole shifts.",
            "assumed",
        ),
        Assumption(
            "daily waste",
            f"{DAYS:,} draws",
            "Uniform for each street, times a lognormal factor that all streets share.",
            "assumed",
        ),
        Assumption(
            "range of the draw",
            f"{DRAW_RANGE[0]:.2f} to {DRAW_RANGE[1]:.1f} times",
            "Published tonnage against the default draw, where no tonnage is given.",
            "derived from Heidelberg, Malta, Mannheim and Porto",
        ),
        Assumption(
            "streets",
            "OpenStreetMap",
            "Roads, access and names.",
            "© OpenStreetMap contributors, ODbL",
        ),
    ]


def _prices(study: StudyFile) -> list[Assumption]:
    unused = set() if study.transfer else set(TransferPrices.model_fields)
    return [
        one._replace(source=PLACEHOLDER)
        if one.name.replace(" ", "_") in study.placeholders
        else one
        for one in _of([scenario.prices for scenario in study.scenarios], unused)
    ]


def placeholders(study: StudyFile) -> list[str]:
    return [one.name.replace(" ", "_") for one in _prices(study) if one.source == PLACEHOLDER]


def _of(models: Sequence[Options], unused: set[str]) -> list[Assumption]:
    rows = []
    for name, field in type(models[0]).model_fields.items():
        values = [getattr(model, name) for model in models]
        if name not in unused and not all(
            value is None or value is False or value == () for value in values
        ):
            given = any(name in model.model_fields_set for model in models)
            source = "given in the study" if given else _SOURCES.get(name, "assumed")
            shown = " | ".join(dict.fromkeys(as_text(_plain(value)) for value in values))
            shown += _UNITS.get(value_name(field), "")
            rows.append(Assumption(name.replace("_", " "), shown, str(field.description), source))
    return rows


def _plain(value: object) -> object:
    """One price for all trucks is held as a table of one row."""
    return value[1] if isinstance(value, dict) and list(value) == [1] else value
