"""The options that only a study has."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from geocarp.inputs import option_values as read
from geocarp.settings import Count, Fraction, Number, Options, Whereabouts, option

Amount = Annotated[Number, Field(ge=0, le=1e15)]
USUAL_WORKING_DAYS = 6


def _by_payload(value: Any) -> Any:
    return value if isinstance(value, Mapping) else {1: value}


class CostOptions(Options):
    """Costs"""

    currency: str = option("USD", "", "The unit of all prices.", max_length=12)
    truck_price: Annotated[dict[Amount, Amount], BeforeValidator(_by_payload)] = option(
        {5000: 110_000, 10_000: 170_000}, "", "Of a truck, or of each payload in kg.", min_length=1
    )
    wage: Amount = option(10, "", "For one person for an hour, with on-costs.")
    overtime_rate: Number = option(
        1.5, "", "Times the wage, past the end of a shift.", ge=0, le=100
    )
    diesel_price: Amount = option(1, "", "For a litre.")
    upkeep: Amount = option(0.5, "", "Maintenance and tyres for a km.")
    gate_fee: Amount = option(0, "", "For a tonne at the tip.")
    crew_size: Number = option(3, "", "People on a truck, with the driver.", gt=0, le=100)
    truck_life: Number = option(10, "", "Years over which a truck is written off.", ge=0.1, le=100)
    interest: Fraction = option(
        0, "", "Yearly rate on the trucks' price, as a fraction.", ge=0, le=1
    )
    spares: Fraction = option(0.1, "", "Spare trucks for each one in use, rounded up.", ge=0, le=1)
    garaging: Fraction = option(
        0.03, "", "Yard and workshop a year, as a share of the trucks' price.", ge=0, le=1
    )
    depot_rent: Amount = option(0, "", "For each depot a year, on top of garaging.")
    administration: Fraction = option(
        0.1, "", "As a share of the costs, without tipping and transfer.", ge=0, le=1
    )


class TransferPrices(Options):
    """A transfer station"""

    station_cost: Amount = option(11, "", "For a tonne through a station.")
    station_rent: Amount = option(0, "", "For each station a year, on top of that.")
    trailer: Number = option(19_000, "KG", "Payload of a trailer.", ge=100, le=1e6)
    haul_cost: Amount = option(1.9, "", "For a km of a trailer, with its driver.")


class Prices(TransferPrices, CostOptions):
    """All of a scenario's"""


class Transfer(TransferPrices):
    """Scenarios that unload at a station"""

    sites: Annotated[tuple[Whereabouts, ...], BeforeValidator(read.sites)] = option(
        (), "", "Else the study proposes some.", max_length=200
    )


class Growth(Options):
    """The years ahead"""

    rate: Fraction = option(0, "", "Growth of waste and households in a year.", ge=-0.2, le=0.2)
    years: Count = option(10, "", "Years that the present value covers.", ge=1, le=60)
    discount: Fraction | None = option(
        None, "", "Yearly rate for the present value. Else the interest.", ge=0, le=1
    )


class Today(Options):
    """The service as it is run now, for one collection of the whole area"""

    km: Number | None = option(None, "", "Driven in one collection.", gt=0)
    trucks: Count | None = option(None, "", "In use, without spares.", gt=0)


class StudyOptions(Options):
    """The study"""

    working_days: Count | None = option(
        None, "N", "Days a week on which the trucks work.", ge=1, le=7
    )
    on_time: Fraction = option(
        0.9, "SHARE", "Of days, on which each shift must end in time.", ge=0, le=1
    )
    screen: bool = option(False, "", "Plan all scenarios quickly, and only the leaders in full.")
