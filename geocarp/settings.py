"""Every option of a plan, once: its type, default, unit and help."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

Site = tuple[float, float] | str
"""Latitude and longitude, or an address to look up."""

Solver = Literal["search", "nphdc", "path-scanning", "augment-merge", "ulusoy"]


class Settings(BaseModel):
    """What to plan. The command line, TOML files and the Python API all end up here."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    place: str | None = Field(None, description="Place name or OSM id (such as R12306920).")
    osm: Path | None = Field(None, description="Local street file.")
    sample: bool = Field(False, description="Use the bundled extract of Kotka, Finland.")
    boundary: Path | None = Field(None, description="GIS file with the area to serve.")
    bbox: tuple[float, float, float, float] | None = Field(None, description="Box to serve.")
    radius: float | None = Field(None, gt=0, description="Serve this many metres around.")
    serve: tuple[str, ...] = Field(("residential", "living_street"), description="Classes.")
    avoid: tuple[str, ...] = Field((), description="Never drive: name, way id or polygon file.")
    leave_out: tuple[str, ...] = Field((), description="Drive but do not serve.")

    demand: tuple[float, float] = Field((0.5, 1.5), description="kg per metre.")
    demand_from: Literal["buildings"] | Path | None = Field(None, description="Source of waste.")
    waste_per_person: float = Field(0.8, gt=0, description="kg a person a day.")
    household_size: float = Field(3.6, gt=0, description="People in a household.")
    collections_per_week: float = Field(2, gt=0, description="Collections a week.")
    reliability: float | None = Field(None, gt=0.5, lt=1, description="Chance of no overflow.")
    crs: str | None = Field(None, description="Coordinate system of files that state none.")

    depot: Site | None = Field(None, description="Where trucks start and end.")
    tip: tuple[Site, ...] = Field((), description="Where trucks unload.")
    capacity: float = Field(9000, gt=0, description="Payload of a truck, kg.")
    fleet: tuple[tuple[float, int], ...] = Field((), description="Trucks owned, KG:COUNT.")
    shift: float = Field(8, gt=0, description="Longest working day, hours.")
    days: int = Field(1, ge=1, description="Collection days.")
    both_sides: tuple[str, ...] = Field((), description="Classes with one pass for each side.")
    compact: bool = Field(False, description="Keep each truck to a territory of its own.")

    traffic_rules: bool = Field(False, description="Obey one-way streets and turn bans.")
    driving_side: Literal["left", "right"] | None = Field(None, description="Side of the road.")
    truck_weight: float = Field(18, gt=0, description="Gross weight, tonnes.")
    truck_height: float = Field(3.5, gt=0, description="Height, metres.")
    truck_width: float = Field(2.5, gt=0, description="Width, metres.")
    u_turn_penalty: float = Field(300, ge=0, description="Detour worth a U-turn, metres.")
    cross_turn_penalty: float = Field(15, ge=0, description="Same for a turn across traffic.")

    collect_speed: float = Field(10, gt=0, description="Speed while collecting, km/h.")
    loading: float = Field(1, ge=0, description="Seconds to load a kg.")
    unloading: float = Field(15, ge=0, description="Minutes to unload.")
    diesel_collecting: float = Field(100, ge=0, description="Litres per 100 km collecting.")
    diesel_driving: float = Field(47, ge=0, description="Litres per 100 km driving.")
    diesel_idling: float = Field(3.8, ge=0, description="Litres an hour loading and unloading.")
    co2_per_litre: float = Field(2.68, ge=0, description="kg of CO2 from a litre of diesel.")

    solver: Solver = Field("search", description="How to find the routes.")
    seed: int = Field(0, ge=0, description="Same inputs and seed, same plan.")
    effort: float = Field(1, gt=0, description="Multiplies the search's work.")
    time_limit: float | None = Field(None, gt=0, description="Wall seconds for solving.")
    threads: int | None = Field(None, ge=1, description="Threads to use.")
    bound: bool = Field(False, description="Also prove a lower bound.")

    @property
    def kg_per_household(self) -> float:
        """Waste that a household puts out between two collections."""
        return self.waste_per_person * self.household_size * 7 / self.collections_per_week


def make_settings(**options: object) -> Settings:
    """Settings from values or their command-line spellings; a bad one raises InputError."""
    return Settings.model_validate(options)
