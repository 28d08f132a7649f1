"""How the cost moves with each uncertain input, and where another scenario becomes the cheapest."""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

import numpy as np

from geocarp.feasibility.costs import price_of, total_cost
from geocarp.feasibility.findings import Finding
from geocarp.settings import Settings

DRAW_RANGE = (1 / 1.28, 1 / 0.34)
"""Real tonnage in times the default draw, in Heidelberg and in Porto."""
KNOWN_RANGE, PRICE_RANGE, GUESS_RANGE = (0.85, 1.15), (0.8, 1.2), (0.5, 1.5)
FARTHEST, FARTHEST_WORK = 10.0, 4.0
"""A flip is looked for within so many times a price, and so many times the waste or the hours."""
LUCK = 0.25
"""Of a truck. Just where a fleet steps up is a guess, so a flip must hold with this against it."""
MOST_RIVALS = 20
_PRICES = {
    "wage": ("Wage", "an hour"),
    "truck_price": ("Truck price", ""),
    "diesel_price": ("Diesel", "a litre"),
    "upkeep": ("Upkeep", "a km"),
    "gate_fee": ("Gate fee", "a tonne"),
    "station_cost": ("Station", "a tonne"),
    "haul_cost": ("Trailer haul", "a km"),
}
_RATES = {
    "truck_life": ("Truck life", "{:.1f} years"),
    "interest": ("Interest", "{:.1%}"),
    "garaging": ("Garaging", "{:.1%}"),
    "administration": ("Administration", "{:.0%}"),
}


Cost = Callable[[Finding, float, float], float]
"""With an input at so many times its value, and with so much luck."""


class Flip(NamedTuple):
    factor: float
    winner: Finding


class Swing(NamedTuple):
    """Of one input. Factors are in times its value in the study."""

    name: str
    worded: Callable[[float], str]
    factors: tuple[float, float]
    costs: tuple[float, float]
    flips: tuple[Flip | None, Flip | None]
    """The nearest below and above."""


def is_draw(settings: Settings) -> bool:
    return not (settings.demand_from or settings.is_scaled or "demand" in settings.model_fields_set)


def swings(ranking: Sequence[Finding], guessed: Collection[str]) -> list[Swing]:
    """For the first of a case's ranking, the widest first."""
    best, rivals = ranking[0], ranking[: 1 + MOST_RIVALS]
    prices, usage = best.scenario.prices, best.usage

    def swing(
        name: str,
        words: str,
        value: float,
        cost: Cost,
        factors: tuple[float, float],
        reach: float,
    ) -> Swing:
        costs = cost(best, factors[0], 0), cost(best, factors[1], 0)
        flips = _flip(rivals, cost, 1 / reach), _flip(rivals, cost, reach)
        return Swing(name, lambda factor: words.format(value * factor), factors, costs, flips)

    def reworked(key: str) -> Cost:
        def cost(one: Finding, factor: float, luck: float) -> float:
            return total_cost(one.usage_at(**{key: factor}, luck=luck), one.scenario.prices)

        return cost

    found = [
        swing(
            "Waste",
            "{:,.0f} t a year",
            usage.amounts.tonnes,
            reworked("waste"),
            DRAW_RANGE if is_draw(best.scenario.settings) else KNOWN_RANGE,
            FARTHEST_WORK,
        ),
        swing(
            "Working time",
            "{:.0%} of the plan's",
            1,
            reworked("slowness"),
            PRICE_RANGE,
            FARTHEST_WORK,
        ),
    ]
    money = prices.currency.replace("{", "{{").replace("}", "}}")
    for key in (*_PRICES, *_RATES):
        value = (
            price_of(max(usage.payloads_kg), prices)
            if key == "truck_price"
            else getattr(prices, key)
        )
        name, words = _RATES.get(key) or _PRICES[key]
        if key in _PRICES:
            words = f"{money} {{:,.{0 if value >= 500 else 2}f}} {words}".strip()
        own = swing(
            name,
            words,
            value,
            _repriced(key),
            GUESS_RANGE if key in guessed else PRICE_RANGE,
            FARTHEST,
        )
        found += [own] * (own.costs[0] != own.costs[1] or any(own.flips))
    return sorted(found, key=lambda one: -abs(one.costs[1] - one.costs[0]))


def _repriced(key: str) -> Cost:
    def cost(finding: Finding, factor: float, _luck: float) -> float:
        value = getattr(prices := finding.scenario.prices, key)
        value = (
            {kg: one * factor for kg, one in value.items()}
            if isinstance(value, dict)
            else value * factor
        )
        return total_cost(finding.usage, prices.model_copy(update={key: value}))

    return cost


def _flip(rivals: Sequence[Finding], cost: Cost, farthest: float) -> Flip | None:
    def winner(factor: float) -> Finding:
        return min(
            rivals, key=lambda one: round(cost(one, factor, LUCK if one is rivals[0] else -LUCK), 4)
        )

    held = 1.0
    for factor in np.geomspace(1, farthest, 41)[1:].tolist() if rivals[1:] else ():
        if winner(factor) is not rivals[0]:
            for _ in range(16):
                middle = (held + factor) / 2
                held, factor = (middle, factor) if winner(middle) is rivals[0] else (held, middle)
            return Flip(factor, winner(factor))
        held = factor
    return None
