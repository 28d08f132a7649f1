"""The study's answer in plain words."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from geocarp.feasibility.costs import total_cost
from geocarp.feasibility.findings import Finding
from geocarp.feasibility.inquiry import Answer
from geocarp.feasibility.report.questions import against_today, on_streams, on_transfer
from geocarp.feasibility.report.words import fleet_words, money, named
from geocarp.feasibility.sensitivity import DRAW_RANGE, Swing, is_draw
from geocarp.render.wording import counted, km

IDLE = 0.65
"""Crews that work less than this share of their paid hours are worth a remark."""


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
    trucks = (
        f"{fleet_words(best.usage.payloads_kg)} and {counted(figures['spare_trucks'], 'spare')}"
    )
    stations = f", unloading at {counted(len(scenario.stations), 'transfer station')}" * bool(
        scenario.stations
    )
    return Verdict(
        f"Run {trucks}{stations}",
        f"{opening} cheapest workable scenario{in_time} is {named(best)}: {trucks}, for "
        f"{money(best, best.cost)} a year.",
        _support(best),
        [*against_today(answer), *on_transfer(answer), *on_streams(best), *_years(best)],
        [_on_time(answer), *_closeness(answer), *_waste(best), *_prices(guessed), *_flips(swings)],
    )


def _support(best: Finding) -> list[str]:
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
    if worked < IDLE and days > 1:
        sentences.append(
            f"Crews work {worked:.0%} of their paid hours, so fewer days or shorter shifts "
            "may cost less."
        )
    return sentences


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
    own = f"its worst shift ends in time on {_days(best.on_time)}"
    if not best.holds:
        return (
            f"No scenario ends in time on {_days(wanted)}, even with headroom where that could be "
            f"planned. This is the cheapest, with its overtime paid: {own}."
        )
    if best.scenario.origin == "headroom":
        return (
            f"No scenario as given ends in time on {_days(wanted)}, so the best was planned "
            f"again with headroom. Now {own}."
        )
    return f"Replayed on heavy and light days, {own}. Overtime and extra trips are in the cost."


def _days(share: float) -> str:
    return f"{int(100 * share + 1e-6)} days in 100"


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
    if not is_draw(best.scenario.settings):
        return []
    low, high = (best.usage_at(waste=factor) for factor in DRAW_RANGE)
    costs = [money(best, total_cost(one, best.scenario.prices)) for one in (low, high)]
    return [
        f"The tonnage is only the default draw: {best.usage.amounts.tonnes:,.0f} t a year, "
        f"from the length of the streets. Going by other cities, the truth lies between "
        f"{low.amounts.tonnes:,.0f} and {high.amounts.tonnes:,.0f} t, which means "
        f"{low.payloads_kg.total()} to {counted(high.payloads_kg.total(), 'truck')} and "
        f"{costs[0]} to {costs[1]} a year. Give your tonnage or population before you decide."
    ]


def _prices(guessed: Collection[str]) -> list[str]:
    names = ", ".join(name.replace("_", " ") for name in guessed)
    return [f"These are placeholders, not quotations: {names}."] * bool(guessed)


def _flips(swings: Sequence[Swing]) -> list[str]:
    near = [
        f"{one.name.lower()} {'under' if flip.factor < 1 else 'over'} {one.worded(flip.factor)}"
        for one in swings
        for flip in one.flips
        if flip and one.factors[0] <= flip.factor <= one.factors[1]
    ]
    return [f"Another scenario would win with {', or '.join(near[:3])}."] * bool(near)
