"""Every option of a plan, once: its type, default, unit and help."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic.fields import FieldInfo

from geocarp.errors import InputError
from geocarp.inputs import option_values as read
from geocarp.inputs import trucks
from geocarp.inputs.hints import Hints

Number = Annotated[float, BeforeValidator(read.number)]
Fraction = Annotated[float, BeforeValidator(read.fraction)]
Count = Annotated[int, BeforeValidator(read.number)]
File = Annotated[Path, BeforeValidator(read.path)]
Whereabouts = tuple[float, float] | str
"""Latitude and longitude, or an address to look up."""
Classes = Annotated[tuple[str, ...], BeforeValidator(read.road_classes)]
StreetChoices = Annotated[tuple[str, ...], BeforeValidator(read.street_choices)]
Word = BeforeValidator(read.keyword)
Box = Annotated[tuple[float, float, float, float], BeforeValidator(read.box)]
DemandSource = Annotated[Literal["buildings"] | Path, BeforeValidator(read.demand_source)]
PASSING_OPTIONS = {"threads", "refresh"}
"""These say how one run goes, not what is planned, so they are not stored."""
TOTALS = ("population", "tonnes_per_year", "weighbridge")
"""Each of these sets the area's total."""
WEEKS_A_YEAR = 52
Solver = Literal["search", "nphdc", "path-scanning", "augment-merge", "ulusoy"]


def option(default: object, value: str, help_text: str, **limits: Any) -> Any:
    """`value` is what help shows after the flag; one that ends in '...' can be given many times."""
    return Field(default, description=help_text, json_schema_extra={"value": value}, **limits)


def value_name(field: FieldInfo) -> str:
    assert isinstance(field.json_schema_extra, dict)
    return str(field.json_schema_extra["value"])


def is_repeatable(field: FieldInfo) -> bool:
    return value_name(field).endswith("...") and not value_name(field).endswith(",...")


class Options(BaseModel):
    """A group of options, which help shows under the first line of the group's docstring."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        str_strip_whitespace=True,
        defer_build=True,
    )


class FileOptions(Options):
    """Reading your files"""

    crs: str | None = option(None, "CODE", "Coordinate system of files that state none: EPSG:3375.")
    encoding: str | None = option(None, "NAME", "Encoding of tables that are not Unicode: cp1251.")
    decimal: Annotated[Literal["point", "comma"], Word] | None = option(
        None, "point|comma", "The decimal mark, for tables that leave it in doubt."
    )
    date_order: Annotated[Literal["dmy", "mdy", "ymd"], Word] | None = option(
        None, "dmy|mdy|ymd", "The order in dates that leave it in doubt."
    )
    column: Annotated[tuple[str, ...], BeforeValidator(read.columns)] = option(
        (), "ROLE=HEADER...", "Which column is what, such as kg=NET or lat=Y."
    )

    @property
    def hints(self) -> Hints:
        pairs = tuple((one.partition("=")[0], one.partition("=")[2]) for one in self.column)
        return Hints(self.crs, self.encoding, self.decimal, self.date_order, pairs)


class SourceOptions(FileOptions):
    """Area and sites"""

    place: str | None = option(
        None, "NAME", "A place name or OSM id (R12306920) to look up and download.", min_length=1
    )
    osm: File | None = option(
        None, "FILE", "Local streets: .osm, .osm.gz, .osm.bz2, .osm.pbf, Overpass JSON, GraphML."
    )
    sample: bool = option(False, "", "Use the bundled extract of Kotka, Finland. Needs no network.")
    refresh: bool = option(False, "", "Download anew what the cache already holds.")
    boundary: File | None = option(
        None, "FILE", "The area to serve: a GIS file or WKT table. FILE#FIELD=VALUE picks a part."
    )
    bbox: Box | None = option(None, "W,S,E,N", "A box to serve, in degrees.")
    radius: Number | None = option(
        None, "METRES", "Serve a circle around the place, else the depot, else the middle.", gt=0
    )
    depot: Annotated[Whereabouts | tuple[Whereabouts, ...] | None, BeforeValidator(read.depots)] = (
        option(
            None,
            "LAT,LON...",
            "Where trucks start and end, or an address. Else a central junction.",
        )
    )
    tip: Annotated[tuple[Whereabouts, ...], BeforeValidator(read.sites)] = option(
        (), "LAT,LON...", "Where trucks unload, or an address. Else the depot.", max_length=50
    )

    @property
    def depots(self) -> tuple[Whereabouts, ...]:
        return () if self.depot is None else read.sites(self.depot)


class StreetOptions(FileOptions):
    """Streets"""

    allow: StreetChoices = option(
        (), "STREET...", "Trucks are let in: as for --avoid, or 'private' for all."
    )
    avoid: StreetChoices = option(
        (), "STREET...", "Never drive: a name, way id, LAT,LON or polygon file."
    )
    leave_out: StreetChoices = option((), "STREET...", "Drive if need be, but do not serve.")


class WasteOptions(FileOptions):
    """Waste"""

    serve: Classes = option(
        ("residential", "living_street"), "CLASSES", "Road classes that have waste.", min_length=1
    )
    demand: Annotated[tuple[float, float], BeforeValidator(read.demand_range)] = option(
        (0.5, 1.5), "LOW,HIGH", "kg a metre, drawn uniformly for each street."
    )
    demand_from: DemandSource | None = option(
        None, "SOURCE", "'buildings', or your table or GIS layer of bins, streets or districts."
    )
    bin_litres: Number | None = option(
        None,
        "N",
        "Size of a bin where the file gives none. A bare position is one bin.",
        gt=0,
        le=1e6,
    )
    bin_density: Number = option(100, "KG", "Collected for each m3 of bin.", gt=0, le=5000)
    population: Annotated[Literal["osm"] | float, BeforeValidator(read.population)] | None = option(
        None, "N|osm", "Scale the area's waste to this many people, or to the place's own tag."
    )
    tonnes_per_year: Number | None = option(
        None, "TONNES", "Scale the area's waste to this yearly total.", gt=0, le=1e9
    )
    weighbridge: File | None = option(
        None, "FILE", "Dated weights, which set the yearly total and how much days vary."
    )
    day_variation: Fraction = option(
        0.1, "X", "How much a whole day's waste varies, on top of each street's own.", ge=0, le=1
    )
    waste_per_person: Number = option(0.8, "KG", "Household waste a person a day.", gt=0, le=100)
    household_size: Number = option(3.6, "PEOPLE", "People in a household.", gt=0, le=100)
    collections_per_week: Number = option(2, "N", "Collections at each home.", ge=0.1, le=21)
    share: Fraction = option(1, "X", "Plan only this share of the waste: one stream.", gt=0, le=1)
    share_collections: Number | None = option(
        None, "N", "Collections a week of that share, if they differ.", ge=0.1, le=21
    )
    both_sides: Classes = option((), "CLASSES", "Road classes that take one pass for each side.")

    @property
    def needs_buildings(self) -> bool:
        return self.demand_from == "buildings"

    @property
    def is_scaled(self) -> bool:
        return any(getattr(self, name) for name in TOTALS)

    @property
    def collections_a_year(self) -> float:
        return self.collections_per_week * WEEKS_A_YEAR

    @property
    def visits_per_week(self) -> float:
        """Of the share that is planned."""
        return self.share_collections or self.collections_per_week

    @property
    def share_factor(self) -> float:
        """What one visit takes, in times all the waste at one usual collection."""
        return self.share * self.collections_per_week / self.visits_per_week

    @property
    def kg_per_person(self) -> float:
        return self.waste_per_person * 7 / self.collections_per_week

    @property
    def kg_per_household(self) -> float:
        """Waste that a household puts out between two collections."""
        return self.waste_per_person * self.household_size * 7 / self.collections_per_week


class FleetOptions(Options):
    """Trucks and shifts"""

    capacity: Number = option(9000, "KG", "Payload of a truck.", ge=1, le=1e9)
    fleet: Annotated[tuple[tuple[float, int], ...], BeforeValidator(read.fleet)] = option(
        (), "KG:COUNT,...", "Trucks owned, in place of --capacity. Else as many as needed."
    )
    truck: Annotated[tuple[trucks.Kind, ...], BeforeValidator(trucks.kinds)] = option(
        (), "KEY=VALUE...", "A kind of truck: name=small,count=2,capacity=3000,width=2."
    )
    volume: Number | None = option(None, "M3", "Size of a truck's body.", ge=0.01, le=1e6)
    packed_density: Number = option(415, "KG", "In a packed m3 of the body.", ge=100, le=5000)
    shift: Annotated[float, BeforeValidator(read.hours)] = option(
        8, "HOURS", "Longest working day on the route.", gt=0, le=1000
    )
    break_minutes: Number = option(0, "MINUTES", "A break, within the shift.", ge=0, le=600)
    break_after: Annotated[float, BeforeValidator(read.hours)] = option(
        4.5, "HOURS", "Longest work with no break.", gt=0, le=1000
    )
    balance: Annotated[float, BeforeValidator(read.hours)] | None = option(
        None, "HOURS", "Most by which a day's longest shift may pass its shortest.", ge=0, le=1000
    )
    start: Annotated[str, BeforeValidator(read.time_of_day)] = option(
        "07:00", "HH:MM", "When shifts begin. Timed bans are held against it."
    )
    days: Count = option(1, "N", "Collection days to spread the area over.", ge=1, le=31)
    minimise: Annotated[Literal["distance", "time"], Word] = option(
        "distance", "distance|time", "What routes make least. Time prefers main roads."
    )
    compact: bool = option(False, "", "Keep each truck to a territory of its own.")
    reliability: Fraction | None = option(
        None,
        "LEVEL",
        "Leave room so that trips fit and shifts end in time with this chance, e.g. 0.95.",
        ge=0.5,
        lt=1,
    )
    collect_speed: Number = option(10, "KM/H", "Speed while collecting.", ge=0.1, le=100)
    loading: Number = option(1, "SECONDS", "Time to load a kg.", ge=0, le=600)
    unloading: Number = option(15, "MINUTES", "Time at the tip.", ge=0, le=600)

    @property
    def kinds(self) -> tuple[trucks.Kind, ...]:
        """The trucks, however they were given."""
        owned = tuple(trucks.Kind(capacity=kg, count=count) for kg, count in self.fleet)
        return self.truck or owned or (trucks.Kind(),)

    def payload_kg(self, kind: trucks.Kind) -> float:
        """By weight or by volume, whichever is reached first."""
        volume = kind.volume or self.volume or math.inf
        return float(min(kind.capacity or self.capacity, volume * self.packed_density))

    @property
    def payloads_kg(self) -> tuple[float, ...]:
        return tuple(self.payload_kg(kind) for kind in self.kinds if kind.count != 0)

    @property
    def work_hours(self) -> float:
        """Of a shift, without its break."""
        return max(self.shift - self.break_minutes / 60, min(self.shift, self.break_after))


class RoundOptions(FileOptions):
    """Today's rounds, and zones"""

    current: File | None = option(
        None, "SOURCE", "Today's service: a saved plan, or a table or layer of days and rounds."
    )
    keep: Annotated[Literal["days", "trucks", "routes"], Word] | None = option(
        None,
        "days|trucks|routes",
        "No home changes its day; nor its truck; nor a route needlessly.",
    )
    assign: File | None = option(
        None,
        "FILE",
        "With --keep: streets that go to another day or truck, listed as for --current.",
    )
    change_penalty: Number = option(
        50, "METRES", "Driving that is worth sparing a household a change of day.", ge=0, le=1e9
    )
    zones: File | None = option(None, "FILE", "Polygons. No shift collects in two of them.")

    @property
    def keeps_rounds(self) -> bool:
        return self.keep in ("trucks", "routes")


class TrafficOptions(Options):
    """Traffic rules"""

    traffic_rules: bool = option(False, "", "Obey one-way streets, turn bans, barriers and limits.")
    driving_side: Annotated[Literal["left", "right"], Word] | None = option(
        None, "left|right", "The side of the road. Else by country."
    )
    truck_weight: Number = option(18, "TONNES", "Gross weight.", gt=0, le=200)
    truck_height: Number = option(3.5, "METRES", "Height.", gt=0, le=10)
    truck_width: Number = option(2.5, "METRES", "Width.", gt=0, le=10)
    truck_length: Number = option(9, "METRES", "Length.", gt=0, le=60)
    truck_axle_load: Number = option(10, "TONNES", "Load on the heaviest axle.", gt=0, le=100)
    u_turn_penalty: Number = option(
        300, "METRES", "Detour that a U-turn is worth.", ge=0, le=10_000
    )
    cross_turn_penalty: Number = option(
        15, "METRES", "Detour that a turn across traffic is worth.", ge=0, le=1000
    )


class FuelOptions(Options):
    """Fuel"""

    diesel_collecting: Number = option(100, "LITRES", "For 100 km of collecting.", ge=0, le=1e4)
    diesel_driving: Number = option(47, "LITRES", "For 100 km of driving.", ge=0, le=1e4)
    diesel_idling: Number = option(3.8, "LITRES", "For an hour of (un)loading.", ge=0, le=1e4)
    co2_per_litre: Number = option(2.68, "KG", "CO2 from a litre of diesel.", ge=0, le=100)


class SolverOptions(Options):
    """Solving"""

    solver: Annotated[Solver, Word] = option(
        "search", "NAME", "search, nphdc, path-scanning, augment-merge or ulusoy."
    )
    seed: Count = option(0, "N", "Same inputs and seed, same plan.", ge=0, lt=2**63)
    effort: Number = option(1, "X", "Multiplies the search's work.", gt=0, le=10_000)
    time_limit: Number | None = option(
        None, "SECONDS", "Solve for this long in place of --effort. Not repeatable.", gt=0
    )
    threads: Count | None = option(None, "N", "Threads to use. Else all.", ge=1)
    bound: bool = option(False, "", "Also prove a distance that no plan can beat.")


class Settings(
    SolverOptions,
    FuelOptions,
    TrafficOptions,
    RoundOptions,
    FleetOptions,
    WasteOptions,
    StreetOptions,
    SourceOptions,
):
    """What to plan. The command line, TOML files and the Python API all end up here.

    It is each of its groups, so a stage that declares one group can be given the whole, and the
    type checker holds it to that group.
    """

    @model_validator(mode="after")
    def _agree(self) -> Self:
        for pair in (
            ("sample", "osm"),
            ("sample", "place"),
            ("boundary", "bbox"),
            ("fleet", "truck"),
        ):
            if all(getattr(self, name) for name in pair):
                raise ValueError(f"give --{pair[0]} or --{pair[1]}, not both")
        if sum(getattr(self, name) is not None for name in TOTALS) > 1:
            raise ValueError(
                "give only one of --population, --tonnes-per-year and --weighbridge, since each "
                "sets the total. --waste-per-person relates people to tonnes"
            )
        if self.radius and (self.boundary or self.bbox):
            raise ValueError("give only one of --radius, --bbox and --boundary")
        if self.keep and not self.current:
            raise ValueError(f"--keep {self.keep} needs today's service. Add --current SOURCE")
        if self.assign and not self.keep:
            raise ValueError("--assign changes today's service. Add --current SOURCE and --keep")
        return self

    @property
    def depots(self) -> tuple[Whereabouts, ...]:
        """With those that only a kind of truck names."""
        own = (kind.depot for kind in self.truck if kind.depot is not None and kind.count != 0)
        return tuple(dict.fromkeys([*super().depots, *own]))


NEWCOMER_OPTIONS = (
    *("place", "sample", "osm", "boundary", "depot", "tip", "capacity", "shift", "days"),
    *("demand_from", "traffic_rules", "effort"),
)
"""The dozen that help shows first."""


def option_groups(model: type[Options]) -> dict[str, str]:
    """Each option's heading, in the order in which they are shown."""
    groups = dict.fromkeys(NEWCOMER_OPTIONS if model is Settings else (), "Start here")
    for group in reversed(model.__mro__):
        for name in getattr(group, "model_fields", ()):
            groups.setdefault(name, group.__doc__ or "")
    return groups


Model = TypeVar("Model", bound=Options)


def validated(model: type[Model], values: Mapping[str, object], prefix: str = "--") -> Model:
    """Options from values or their command-line spellings. None stands for the default."""
    for name in values:
        if name not in model.model_fields:
            hint = read.nearest_word(name, model.model_fields)
            raise InputError(f"There is no option {name!r}. Did you mean {hint!r}?")
    try:
        return model.model_validate({key: v for key, v in values.items() if v is not None})
    except ValidationError as error:
        fault = error.errors()[0]
        reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
        if not fault["loc"]:
            raise InputError(f"{reason[0].upper()}{reason[1:]}.") from None
        name = str(fault["loc"][0])
        given = values[name]
        shown = given[0] if isinstance(given, list) and len(given) == 1 else given
        flag = prefix + (name.replace("_", "-") if prefix == "--" else name)
        quoted = f" {repr(shown)[:80]}" * (name != "truck")  # its reason names the truck
        raise InputError(f"{flag}{quoted}: {reason[0].lower()}{reason[1:]}.") from None
