"""The years ahead: the fleet, what is bought when, the present value and the fee."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from geocarp.feasibility.costs import owned, price_of, total_cost
from geocarp.feasibility.options import Growth, Prices
from geocarp.feasibility.usage import Usage


class Year(NamedTuple):
    number: int
    usage: Usage
    trucks: int
    """With the spares."""
    bought: int
    spent: float
    """On those bought."""
    cost: float
    """With the trucks as an annuity."""


class Outlook(NamedTuple):
    years: list[Year]
    discount: float
    npv: float
    fee: float
    """For each household each year: the level one that recovers the present value."""


def outlook(usage_at: Callable[[float], Usage], prices: Prices, growth: Growth) -> Outlook:
    """Year 1 is as planned and buys the whole fleet. Costs fall at the end of their year."""
    years: list[Year] = []
    purchases: list[Counter[float]] = []
    life = math.ceil(prices.truck_life - 1e-9)
    for number in range(1, growth.years + 1):
        usage = usage_at(factor := (1 + growth.rate) ** (number - 1))
        usage = usage._replace(households=usage.households * factor)
        needed = owned(usage, prices)
        new = needed - sum(purchases[max(0, number - life) :], Counter[float]())
        purchases.append(new)
        spent = sum(price_of(kg, prices) * count for kg, count in new.items())
        years.append(
            Year(number, usage, needed.total(), new.total(), spent, total_cost(usage, prices))
        )
    rate = prices.interest if growth.discount is None else growth.discount
    npv = sum(year.cost / (1 + rate) ** year.number for year in years)
    homes = sum(year.usage.households / (1 + rate) ** year.number for year in years)
    return Outlook(years, rate, npv, npv / homes if homes else 0)
