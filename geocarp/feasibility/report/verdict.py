"""The study's answer in plain words."""

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from geocarp.feasibility.costs import total_cost
from geocarp.feasibility.findings import Finding
from geocarp.feasibility.inquiry import Answer
from geocarp.feasibility.report.questions import against_today, on_streams, on_transfer
from geocarp.feasibility.report.words import days_in_100, fleet_words, money, named
from geocarp.feasibility.sensitivity import DRAW_RANGE, Swing, is_draw
from geocarp.render.wording import counted, km

IDLE = 0.65
"""Crews that work less than this share of their paid hours are worth a remark."""
_IN_DOLLARS = {"truck_price", "wage", "diesel_price", "upkeep", "station_cost", "haul_cost"}


class Verdict(NamedTuple):
    headline: str
    choice: str
    """A sentence that can stand alone."""
    support: list[str]
    answers: list[str]
    """To the study's other questions."""
    doubts: list[str]


def verdict(answer: Answer, guessed: Collection[str] = (), swings: Sequence[Swing] = ()) -> Verdict:
    best = answer.best
    scenario, figures = best.scenario, best.figures
    opening = f"For {scenario.case}, the" if scenario.case else "The"
    in_time = " that ends in time" * (best.holds and best.study.options.on_time > 0)
    spares = figures["spare_trucks"]
    trucks = fleet_words(best.usage.payloads_kg) + f" and {counted(spares, 'spare')}" * bool(spares)
    stations = f", unloading at {counted(len(scenario.stations), 'transfer station')}" * bool(
        scenario.stations
    )
    return Verdict(
        _keeping(answer) or f"Run {trucks}{stations}",
        f"{opening} cheapest workable scenario{in_time} is {named(best)}: {trucks}, for "
        f"{money(best, best.cost)} a year.",
        _support(answer),
        [
            *against_today(answer),
            *_shorter(answer),
            *on_transfer(answer),
            *on_streams(best),
            *_years(best),
        ],
        [
            _on_time(answer),
            *_closeness(answer),
            *_waste(best),
            *_prices(best, guessed),
            *_flips(swings),
            *_cautions(best),
        ],
    )


def _keeping(answer: Answer) -> str:
    if not (answer.today and answer.keeps_today):
        return ""
    if answer.shorter and answer.shorter.cost + answer.scatter < answer.today.cost:
        return "Keep today's service, unless the week can be shortened"
    return "Keep today's service: no scenario is cheaper"


def _support(answer: Answer) -> list[str]:
    best = answer.best
    figures, days = best.figures, best.figures["days"]
    over = f" over {days} days" * (days > 1 and not best.outcomes[1:])
    sentences = [
        f"Each collection{' of all the streams' * bool(best.outcomes[1:])} takes "
        f"{counted(figures['trips'], 'trip')} and {km(figures['total_m'])}{over} "
        f"to bring in {figures['demand_kg'] / 1000:,.1f} tonnes."
    ]
    if figures["unserved_streets"]:
        sentences.append(
            f"Another {figures['unserved_kg']:,.0f} kg lies on streets that are not served."
        )
    if figures.get("households_changing_day"):
        sentences.append(f"{figures['households_changing_day']:,.0f} households change their day.")
    if "gap_percent" in figures and not best.outcomes[1:]:
        sentences.append(
            f"The distance is within {figures['gap_percent'] + 0.05:.1f}% of the best possible, "
            f"and no plan can do with fewer than {counted(figures['least_trucks'], 'truck')}."
        )
    worked = figures["hours"] / (figures["shifts"] * best.scenario.settings.shift)
    if worked < IDLE and days > 1 and not answer.shorter:
        sentences.append(
            f"Crews work {worked:.0%} of their paid hours, so fewer days or shorter shifts "
            "may cost less."
        )
    return sentences


def _shorter(answer: Answer) -> list[str]:
    if not (found := answer.shorter):
        return []
    days = found.figures["days"]
    week = math.ceil(days * found.scenario.settings.visits_per_week)
    return [
        f"The same trucks could do a collection in {counted(days, 'day')}, for "
        f"{money(found, found.cost)} a year ({1 - found.cost / answer.best.cost:.0%} less), if "
        f"crews are paid only for days worked. To study that, set working_days = {week}."
    ]


def _years(best: Finding) -> list[str]:
    growth, last = best.study.growth, best.outlook.years[-1]
    if not growth.rate:
        return []
    return [
        f"At {growth.rate:.1%} growth a year, year {last.number} needs "
        f"{counted(last.trucks, 'truck')} with the spares. A fee of "
        f"{money(best, best.outlook.fee, 2)} a household a year recovers the cost."
    ]


def _on_time(answer: Answer) -> str:
    best, wanted = answer.best, answer.best.study.options.on_time
    own = f"its worst shift ends in time on {days_in_100(best.on_time)}"
    if not best.holds:
        return (
            f"No scenario ends in time on {days_in_100(wanted)}, even with headroom where that "
            f"could be planned. This is the cheapest, with its overtime paid: {own}."
        )
    if best.scenario.origin == "headroom":
        return (
            f"As given it does not end in time on {days_in_100(wanted)}, so it was planned "
            f"again with headroom. Now {own}."
        )
    return f"Replayed on heavy and light days, {own}. Overtime and extra trips are in the cost."


def _closeness(answer: Answer) -> list[str]:
    best = answer.best
    if tied := answer.tied:
        others = named(tied[0]) + f" and {len(tied) - 1} more" * (len(tied) > 1)
        return [
            f"It is too close to call against {others}: the difference of "
            f"{money(best, tied[0].cost - best.cost)} a year is within the search's own scatter "
            f"of {money(best, answer.scatter)}. Choose between them on other grounds."
        ]
    return [
        f"The next best, {named(rival)}, costs {money(best, rival.cost - best.cost)} a year more "
        f"({rival.cost / best.cost - 1:.1%})"
        + (", at low effort." if rival.scenario.screened else ".")
        for rival in answer.ranking[1:2]
    ]


def _waste(best: Finding) -> list[str]:
    settings = best.scenario.settings
    if not is_draw(settings):
        return [
            f"The {best.usage.households:,.0f} households are reckoned from the waste, at "
            f"{settings.waste_per_person:g} kg a person a day. Give the population or that figure "
            "before you cite a cost for each."
        ] * (
            not (settings.population or settings.demand_from)
            and "waste_per_person" not in settings.model_fields_set
        )
    low, high = (best.usage_at(waste=factor) for factor in DRAW_RANGE)
    costs = [money(best, total_cost(one, best.scenario.prices)) for one in (low, high)]
    fewest, most = low.payloads_kg.total(), high.payloads_kg.total()
    return [
        f"The tonnage is only the default draw: {best.usage.amounts.tonnes:,.0f} t a year, "
        f"from the length of the streets. Going by other cities, the truth lies between "
        f"{low.amounts.tonnes:,.0f} and {high.amounts.tonnes:,.0f} t, which means "
        f"{f'{fewest} to ' * (fewest < most)}{counted(most, 'truck')} and "
        f"{costs[0]} to {costs[1]} a year. Give your tonnage or population before you decide."
    ]


def _prices(best: Finding, guessed: Collection[str]) -> list[str]:
    names, currency = ", ".join(one.replace("_", " ") for one in guessed), best.figures["currency"]
    dollars = currency != "USD" and _IN_DOLLARS.intersection(guessed) - {*best.study.placeholders}
    unconverted = f" Their sums were guessed in US dollars, and are not converted to {currency}."
    return [
        f"These are placeholders, not quotations: {names}." + unconverted * bool(dollars)
    ] * bool(guessed)


def _cautions(best: Finding) -> list[str]:
    sentences, wrong_m = [], best.figures["wrong_way_m"]
    if not best.scenario.settings.traffic_rules:
        against = f", and drive {km(wrong_m)} against one-way streets" * (wrong_m >= 50)
        sentences.append(f"The routes ignore traffic rules{against}. Add traffic_rules = true.")
    warnings = list(dict.fromkeys(text for one in best.outcomes for text in one.warnings))
    more = f" The report ends with {counted(len(warnings) - 1, 'more warning')}." * (
        len(warnings) > 1
    )
    return sentences + [first + more for first in warnings[:1]]


def _flips(swings: Sequence[Swing]) -> list[str]:
    near = [
        f"{one.name.lower()} {'under' if flip.factor < 1 else 'over'} {one.worded(flip.factor)}"
        for one in swings
        for flip in one.flips
        if flip and one.factors[0] <= flip.factor <= one.factors[1]
    ]
    return [f"Another scenario is likely to win with {', or '.join(near[:3])}."] * bool(near)
