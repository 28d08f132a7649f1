"""Answers beside the main one: against today, on a transfer station, and on each stream."""

from collections import Counter

from geocarp.feasibility.findings import Finding
from geocarp.feasibility.inquiry import Answer
from geocarp.feasibility.options import USUAL_WORKING_DAYS
from geocarp.feasibility.report.words import days_in_100, fleet_words, money, site_words
from geocarp.feasibility.week import Truck, daily, peak, timetable
from geocarp.render.wording import counted
from geocarp.settings import WEEKS_A_YEAR

MUCH_UNLISTED = 0.02
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


def against_today(answer: Answer) -> list[str]:
    best, typed, sentences = answer.best, answer.best.study.today, []
    figures = best.figures
    if (today := answer.today) and not today.is_planned:
        sentences.append(f"Today's service could not be costed. {today.reason}")
    elif today:
        saved, own = today.cost - best.cost, today.figures
        how = (
            "rounds"
            if today.scenario.settings.keeps_rounds
            else "days, with their rounds drawn afresh,"
        )
        change = f"{money(best, abs(saved))} a year ({abs(saved) / today.cost:.0%})"
        change = f"saves {change}" if saved > 0 else f"adds {change}"
        change = change if abs(saved) > answer.scatter else "costs the same, within the scatter"
        visits = today.scenario.settings.visits_per_week
        new = own["households_new"] / max(own["households"], 1e-9)
        sentences.append(
            f"Today's {how} take {counted(own['trucks'], 'truck')} and {money(best, today.cost)} a "
            f"year by the same model, for {visits:g} collection{'s' * (visits != 1)} a week. "
            "Their worst shift ends in time on "
            f"{days_in_100(today.on_time)}. The best scenario {change}."
            + f" Today's list misses {new:.0%} of the homes, which were added to it."
            * (new >= MUCH_UNLISTED)
        )
    if typed.km:
        visits = best.scenario.settings.visits_per_week * WEEKS_A_YEAR
        saved = typed.km - figures["yearly_km"] / visits
        sentences.append(
            f"Against today's {typed.km:,g} km it {'saves' if saved >= 0 else 'adds'} "
            + f"{abs(saved):,.1f} km a collection, or " * (not best.outcomes[1:])
            + f"{abs(saved) * visits:,.0f} km a year ({abs(saved) / typed.km:.0%})."
        )
    if typed.trucks:
        fewer = typed.trucks - figures["trucks"]
        change = f"{abs(fewer)} {'fewer' if fewer > 0 else 'more'}" if fewer else "as many"
        sentences.append(
            f"Against the {counted(typed.trucks, 'truck')} that you have, it needs {change}."
        )
    return sentences


def on_transfer(answer: Answer) -> list[str]:
    direct, station = (
        next((one for one in answer.ranking if bool(one.scenario.stations) == has), None)
        for has in (False, True)
    )
    if not answer.stations:
        return []
    if not (direct and station):
        why = "".join(f" {one.reason}" for one in answer.failed_stations[:1])
        words = f"No plan with a transfer station is as workable as direct haul.{why}"
        return [words] * (station is None)
    saved, own = direct.cost - station.cost, station.figures
    verb = (
        "is too close to call"
        if abs(saved) <= answer.scatter
        else "is worth it"
        if saved > 0
        else "is not worth it"
    )
    even = (
        "At these prices no haul is long enough for it to pay."
        if own["break_even_km"] == ""
        else f"It breaks even at a round trip of {own['break_even_km']:,.1f} km; this one is "
        f"{own['haul_round_trip_km']:,.1f} km."
    )
    count = len(station.scenario.stations)
    unpriced = "Land and permits are not checked" + ", and a station costs only by the tonne" * (
        not station.scenario.prices.station_rent
    )
    return [
        f"A transfer station {verb}. The best choice, {f'{count} stations ' * (count > 1)}at "
        f"{site_words(station.scenario.stations)}, "
        f"{'saves' if saved > 0 else 'adds'} {money(station, abs(saved))} a year, and handles "
        f"{own['station_tonnes_per_day']:,.1f} t a day with {counted(own['trailers'], 'trailer')}. "
        f"{even} {unpriced}."
        + " No tip is given, so the depot stands for it."
        * (not direct.scenario.settings.tip)
    ]


def on_streams(best: Finding) -> list[str]:
    """Each stream but the first, against the trucks that are owned or that the others need."""
    needs, sentences = list(best.usage.needs), []
    counts = [kind.count for kind in best.scenario.settings.kinds]
    owned = best.study.today.trucks or (0 if None in counts else sum(filter(None, counts)))
    for index, stream in enumerate(best.scenario.streams[1:], 1):
        others = peak(daily(timetable(needs[:index] + needs[index + 1 :], _working_days(best))))
        have = max(owned, others.total())
        more, own = best.usage.payloads_kg.total() - have, best.outcomes[index].summary
        whose = "that you have" if owned >= others.total() else "that the rest needs"
        fit = "It fits" if more <= 0 else f"It takes {more} more than"
        fit = f"{fit} the {counted(have, 'truck')} {whose}"
        apart = Counter(
            truck.payload_kg for truck in peak(needs[index].days).elements() if truck not in others
        )
        if apart.keys() - best.scenario.settings.payloads_kg or (apart and more > 0):
            fit = f"It needs {fleet_words(apart)} that the rest does not use"
        sentences.append(
            f"{stream.name[0].upper()}{stream.name[1:]} takes {counted(own['trucks'], 'truck')} on "
            f"{counted(own['days'], 'day')} for each collection. "
            f"{fit}."
        )
    return sentences


def _working_days(finding: Finding) -> int:
    return finding.study.options.working_days or USUAL_WORKING_DAYS


def week_table(best: Finding) -> list[list[object]]:
    """A header, then the trucks at work on each day of the cycle."""
    week = _working_days(best)
    table = timetable(best.usage.needs, week)
    columns: list[list[Counter[Truck]]] = [*table, daily(table)]
    rows: list[list[object]] = [["Day", *(one.name for one in best.scenario.streams), "All"]]
    for day, trucks in enumerate(zip(*columns, strict=True)):
        label = WEEKDAYS[day % week] + f", week {day // week + 1}" * (len(table[0]) > week)
        rows.append([label, *(one.total() for one in trucks)])
    return rows
