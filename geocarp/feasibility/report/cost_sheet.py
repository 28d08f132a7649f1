"""The workbook's sheets of live formulas. They follow `costs.cost_parts`, and hold its values."""

from collections.abc import Sequence
from typing import NamedTuple

from xlsxwriter.utility import xl_col_to_name

from geocarp.feasibility.costs import annuity, cost_parts, owned, price_of, spare_trucks
from geocarp.feasibility.findings import Finding
from geocarp.feasibility.options import Prices
from geocarp.feasibility.usage import Usage

COSTS = "Costs"
FIRST = 2
"""The column of the first scenario or year, after the labels and the prices for all."""
_PRICES = (
    *("wage", "overtime_rate", "crew_size", "diesel_price", "upkeep", "gate_fee", "truck_life"),
    *("interest", "spares", "garaging", "depot_rent", "administration"),
    *("station_cost", "station_rent", "haul_cost"),
)
_AMOUNTS = {
    "paid_hours": "Hours of shifts",
    "overtime_hours": "Hours of overtime",
    "km": "km",
    "diesel_l": "Diesel, L",
    "overflow_km": "km for overflows",
    "overflow_diesel_l": "Diesel for overflows, L",
    "tonnes": "Tonnes",
    "station_tonnes": "Tonnes through stations",
    "trailer_km": "km of trailers",
}
_FORMULAS = {
    "truck_cost": "{bought}*{annuity}",
    "crew_cost": "{paid_hours}*{crew_size}*{wage}",
    "diesel_cost": "{diesel_l}*{diesel_price}",
    "upkeep_cost": "{km}*{upkeep}",
    "overtime_cost": "{overtime_hours}*{crew_size}*{wage}*{overtime_rate}",
    "overflow_cost": "{overflow_diesel_l}*{diesel_price}+{overflow_km}*{upkeep}",
    "depot_cost": "{bought}*{garaging}+{depots}*{depot_rent}",
    "administration_cost": "SUM({truck_cost}:{depot_cost})*{administration}",
    "tipping_cost": "{tonnes}*{gate_fee}",
    "transfer_cost": (
        "{station_tonnes}*{station_cost}+{trailer_km}*{haul_cost}+{stations}*{station_rent}"
    ),
}


class Cell(NamedTuple):
    value: object
    formula: str = ""
    style: str = ""
    """heading, input, amount, total, or nothing."""


class _Line(NamedTuple):
    """A row of one column. Its formula names other rows by their keys."""

    key: str
    label: str
    value: float | str = ""
    formula: str = ""
    style: str = ""


def cost_sheets(findings: Sequence[Finding], best: Finding | None) -> dict[str, list[list[Cell]]]:
    """A column for each scenario; and for each year of the best, at that scenario's prices."""
    planned = [one for one in findings if one.is_planned]
    if not planned:
        return {}
    sizes = sorted({kg for one in planned for kg in one.usage.payloads_kg})
    columns = [
        _lines(
            f"{one.scenario.number}. {one.scenario.label}", one.usage, one.scenario.prices, sizes
        )
        for one in planned
    ]
    common: dict[int, Cell] = {}
    for row, lines in enumerate(zip(*columns, strict=True)):
        if lines[0].style == "input" and len({line.value for line in lines}) == 1:
            common[row] = Cell(lines[0].value, style="input")
            for column in columns:
                column[row] = column[row]._replace(formula=f"$B${row + 1}", style="")
    sheets = {COSTS: _laid_out(columns, {0: Cell("All scenarios", style="heading")} | common)}
    if best:
        at = next(index for index, one in enumerate(planned) if one is best)
        sheets["Years"] = _years(best, sizes, xl_col_to_name(FIRST + at))
    return sheets


def _lines(title: str, usage: Usage, prices: Prices, sizes: list[float]) -> list[_Line]:
    parts, trucks = cost_parts(usage, prices), range(len(sizes))
    total, largest = sum(parts.values()), sizes.index(max(usage.payloads_kg))
    bought = sum(price_of(kg, prices) * count for kg, count in owned(usage, prices).items())
    priced = "+".join(f"{{price_{at}}}*{{trucks_{at}}}" for at in trucks)
    return [
        _Line("", f"Prices in {prices.currency}: change the shaded cells", title, style="heading"),
        *(
            _Line(f"price_{at}", f"truck_price, {kg:,.0f} kg", price_of(kg, prices), style="input")
            for at, kg in enumerate(sizes)
        ),
        *(_Line(key, key, getattr(prices, key), style="input") for key in _PRICES),
        _Line("", "Used in a year, as planned", style="heading"),
        *(
            _Line(f"trucks_{at}", f"Trucks of {kg:,.0f} kg", usage.payloads_kg[kg])
            for at, kg in enumerate(sizes)
        ),
        *(
            _Line(key, label, getattr(usage.amounts, key), style="amount")
            for key, label in _AMOUNTS.items()
        ),
        _Line("households", "Households", usage.households, style="amount"),
        _Line("depots", "Depots", usage.depots),
        _Line("stations", "Stations", usage.stations),
        _Line("", "Cost of a year", style="heading"),
        _Line(
            "spare",
            "spare_trucks",
            spare_trucks(usage, prices),
            f"ROUNDUP(ROUND({{spares}}*SUM({{trucks_0}}:{{trucks_{trucks[-1]}}}),9),0)",
        ),
        _Line(
            "bought",
            "Price of the fleet",
            bought,
            f"{priced}+{{spare}}*{{price_{largest}}}",
            "amount",
        ),
        _Line(
            "annuity",
            "Share of it a year",
            annuity(prices),
            "IF({interest}>0,{interest}/(1-(1+{interest})^(-{truck_life})),1/{truck_life})",
        ),
        *(_Line(key, key, parts[key], formula, "amount") for key, formula in _FORMULAS.items()),
        _Line("total", "yearly_cost", total, "SUM({truck_cost}:{transfer_cost})", "total"),
        _Line("", "cost_per_tonne", total / usage.amounts.tonnes, "{total}/{tonnes}", "amount"),
        _Line(
            "",
            "cost_per_household",
            total / usage.households if usage.households else 0,
            "IF({households}>0,{total}/{households},0)",
            "amount",
        ),
    ]


def _laid_out(columns: list[list[_Line]], second: dict[int, Cell]) -> list[list[Cell]]:
    rows = [
        [
            Cell(line.label, style=line.style * (line.style in ("heading", "total"))),
            second.get(row, Cell("", style=line.style * (line.style == "heading"))),
        ]
        for row, line in enumerate(columns[0])
    ]
    for index, lines in enumerate(columns, FIRST):
        places = {line.key: f"{xl_col_to_name(index)}{row}" for row, line in enumerate(lines, 1)}
        for cells, line in zip(rows, lines, strict=True):
            cells.append(Cell(line.value, line.formula.format_map(places), line.style))
    return rows


def _years(best: Finding, sizes: list[float], own_column: str) -> list[list[Cell]]:
    outlook, prices = best.outlook, best.scenario.prices
    columns = [
        [
            line._replace(formula=f"{COSTS}!${own_column}${row}", style="")
            if line.style == "input"
            else line
            for row, line in enumerate(_lines(f"Year {year.number}", year.usage, prices, sizes), 1)
        ]
        for year in outlook.years
    ]
    row_of = {line.key: row for row, line in enumerate(columns[0], 1)}
    rows, last = _laid_out(columns, {}), xl_col_to_name(FIRST + len(columns) - 1)
    rows[0][0] = Cell(f"Scenario {best.scenario.number}, at the prices in {COSTS}", style="heading")
    costs, homes = (
        f"NPV(B{len(rows) + 1},C{row_of[key]}:{last}{row_of[key]})"
        for key in ("total", "households")
    )
    follows = f"C{row_of['interest']}" * (best.study.growth.discount is None)
    return [
        *rows,
        [Cell("discount"), Cell(outlook.discount, follows, "" if follows else "input")],
        [Cell("npv", style="total"), Cell(outlook.npv, costs, "total")],
        [
            Cell("fee_per_household"),
            Cell(outlook.fee, f"IF({homes}>0,{costs}/{homes},0)", "amount"),
        ],
    ]
