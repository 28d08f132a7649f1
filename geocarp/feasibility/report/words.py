"""How the report names sums, scenarios, fleets and sites."""

from collections.abc import Mapping, Sequence

from geocarp.feasibility.findings import Finding
from geocarp.feasibility.scenarios import Station
from geocarp.render.wording import counted


def money(finding: Finding, amount: float, digits: int = 0) -> str:
    return f"{finding.scenario.prices.currency} {amount:,.{digits}f}"


def named(finding: Finding) -> str:
    choices = finding.scenario.worded(finding.scenario.choices)
    return f"number {finding.scenario.number}" + f" ({choices})" * bool(choices)


def fleet_words(payloads_kg: Mapping[float, int]) -> str:
    sizes = sorted(payloads_kg.items(), reverse=True)
    return ", ".join(f"{counted(count, 'truck')} of {kg:,.0f} kg" for kg, count in sizes)


def site_words(stations: Sequence[Station]) -> str:
    return " and ".join(
        f"{one.site[0]:.5f},{one.site[1]:.5f}" + f" ({one.near})" * bool(one.near)
        for one in stations
    )


def days_in_100(share: float) -> str:
    return f"{counted(int(100 * share + 1e-6), 'day')} in 100"
