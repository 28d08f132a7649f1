"""Carrying a study out. What its first plans show decides which more are made."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from geocarp.feasibility.findings import (
    MORE_UNSERVED,
    Finding,
    finding_of,
    make_findings,
    rankings,
    share_left,
)
from geocarp.feasibility.running import Runner
from geocarp.feasibility.scenarios import Scenario, as_text
from geocarp.feasibility.sites import MOST_ALTERNATIVES, Haulage, Proposal, option_letter
from geocarp.feasibility.study_file import StudyFile
from geocarp.feasibility.transfer import driving_rates
from geocarp.feasibility.usage import fewest_days
from geocarp.osm.services.nominatim import Geocoder
from geocarp.osm.source import locate
from geocarp.progress import Reporter
from geocarp.routes.plan_file import read_plan
from geocarp.routes.record import PlanRecord
from geocarp.settings import WEEKS_A_YEAR

SCREENING_EXCESS = 0.03
"""By about this, or by one truck, a screened plan may cost more than a full one."""
CLOSE = 0.03
"""Where the runner-up is this near, both are planned again to see how much the search scatters."""
LEAST_SCATTER = 0.005
"""Of the costs that follow from the routes."""
MOST_REFINED, MOST_WITH_HEADROOM = 6, 6
"""In one case."""


@dataclass(frozen=True)
class Answer:
    """To one case."""

    ranking: list[Finding]
    scatter: float
    """A difference in yearly cost that the search's luck alone may make."""
    stations: list[Proposal]
    today: Finding | None
    shorter: Finding | None
    """The best on fewer days, if that needs no more trucks and costs less."""
    failed_stations: list[Finding]

    @property
    def keeps_today(self) -> bool:
        """Whether today's service does the job in time, and no scenario is clearly cheaper."""
        today = self.today
        return bool(
            today
            and today.is_planned
            and today.is_in_time
            and share_left(today) <= share_left(self.best) + MORE_UNSERVED
            and today.cost <= self.best.cost + self.scatter
        )

    @property
    def best(self) -> Finding:
        return self.ranking[0]

    @property
    def tied(self) -> list[Finding]:
        return [one for one in self.ranking[1:] if one.cost - self.best.cost <= self.scatter]


@dataclass(frozen=True)
class Results:
    study: StudyFile
    findings: list[Finding]
    answers: list[Answer]
    record: PlanRecord | None
    depot: Proposal | None
    """Both of the first answer's plan."""


def carry_out(study: StudyFile, out: Path, scheduler: str | None, report: Reporter) -> Results:
    known = [plan for one in study.scenarios for plan in one.plans]
    if study.transfer:
        known += [
            one.model_copy(update={"tip": (site,)})
            for one in known[:1]
            for site in study.transfer.sites
        ]
    return _Inquiry(study, Runner(known, out, scheduler, report), report).results()


class _Inquiry:
    def __init__(self, study: StudyFile, runner: Runner, report: Reporter) -> None:
        self._study, self._runner, self._report = study, runner, report
        self._scenarios = [one for one in study.scenarios if one.origin != "today"]
        self._todays = [one for one in study.scenarios if one.origin == "today"]
        self._record = lru_cache(maxsize=1)(lambda page: read_plan((runner.out / page).parent)[0])

    def results(self) -> Results:
        self._plan("Screening scenarios" if self._study.options.screen else "Planning scenarios")
        self._free_days()
        self._add_headroom()
        stations = self._add_stations()
        self._refine()
        while self._add_headroom():
            self._refine()
        findings = self._findings
        todays = {one.scenario.case: one for one in findings if one.scenario.origin == "today"}
        failed = [one for one in findings if one.scenario.stations and one.reason]
        answers = [
            Answer(
                own,
                self._scatter(own),
                stations.get(case := own[0].scenario.case, []),
                todays.get(case),
                self._shorter(own[0]),
                [one for one in failed if one.scenario.case == case],
            )
            for own in rankings(findings)
        ]
        if not answers:
            return Results(self._study, findings, [], None, None)
        self._report.stage("Looking for a better depot site")
        record = self._record(answers[0].best.maps[0])
        depot = None if record.depots[1:] else self._haulage(answers[0].best).depot()
        return Results(self._study, findings, answers, record, depot)

    def _plan(self, stage: str) -> None:
        """Also the same without headroom, at the effort of a first plan, for the price of it."""
        screen, last = self._study.options.screen, len(self._scenarios)
        scenarios = self._scenarios + [
            replace(one, number=last + at) for at, one in enumerate(self._todays, 1)
        ]
        plain = [
            replace(one, screened=screen).changed(reliability=None)
            for one in self._scenarios
            if one.settings.reliability and not (screen and one.stations)
        ]
        self._runner.run([plan for one in (*scenarios, *plain) for plan in one.plans], stage)
        self._findings = make_findings(scenarios, self._study, self._runner)

    def _add(self, scenario: Scenario, shown: dict[str, str]) -> None:
        self._scenarios.append(
            replace(scenario, number=len(self._scenarios) + 1, varied=scenario.varied | shown)
        )

    def _free_days(self) -> None:
        """A stream gives up the days that it can without more trucks, for others to use them."""
        for index, finding in enumerate(self._findings[: len(self._scenarios)]):
            if finding.scenario.streams[0].name:
                self._scenarios[index] = _on_fewest_days(finding)
        self._plan("Fitting the streams into the week")

    def _shorter(self, best: Finding) -> Finding | None:
        """It is no scenario, since the working week is the user's to choose."""
        scenario = _on_fewest_days(best)
        if scenario.streams[0].name or scenario == best.scenario:
            return None
        for one in (scenario, scenario.changed(reliability=_more_room(best))):
            self._runner.run(one.plans, "Trying a shorter week", trial=True)
            found = finding_of(one, self._study, self._runner)
            if found.is_planned and found.is_in_time:
                fits = found.usage.payloads_kg <= best.usage.payloads_kg
                return found if fits and found.cost < (1 - CLOSE) * best.cost else None
        return None

    def _add_headroom(self) -> bool:
        """To late scenarios that might win with it. Returns whether it did."""
        count = len(self._scenarios)
        for _ in range(2):
            for own in rankings(self._findings):
                case = own[0].scenario.case
                rivals = [one for one in self._findings if one.scenario.case == case]
                for late in _worth_headroom(rivals, own[0].cost if own[0].holds else math.inf):
                    level = _more_room(late)
                    again = replace(late.scenario.changed(reliability=level), origin="headroom")
                    self._add(again, {"reliability": as_text(level)})
            self._plan("Planning again with headroom")
        return len(self._scenarios) > count

    def _add_stations(self) -> dict[str, list[Proposal]]:
        """Only the most promising get plans."""
        if not (transfer := self._study.transfer):
            return {}
        self._report.stage("Sizing up sites for a station")
        found = {}
        for own in rankings(self._findings):
            case, area = own[0].scenario.case, self._record(own[0].maps[0]).area
            sites = [locate(one, "station", area, Geocoder(self._report)) for one in transfer.sites]
            found[case] = proposals = self._haulage(own[0]).stations(sites)
            rivals = [one for one in self._findings if one.competes and one.scenario.case == case]
            for base in own[:2] if self._study.options.screen else rivals:
                same_tips = base.scenario.settings.tip == own[0].scenario.settings.tip
                for index, (stations, *_) in enumerate(proposals if same_tips else ()):
                    if index < MOST_ALTERNATIVES or stations[1:]:
                        tips = tuple(one.site for one in stations)
                        scenario = replace(
                            base.scenario.changed(tip=tips),
                            stations=stations,
                            option=option_letter(index),
                            origin="station",
                        )
                        self._add(scenario, {"station": "; ".join(map(as_text, tips))})
        self._plan("Planning with stations")
        return found

    def _haulage(self, finding: Finding) -> Haulage:
        scenario, settings = finding.scenario, finding.scenario.streams[0].settings
        loads = np.array([trip["demand_kg"] for trip in finding.outcomes[0].trips])
        rates = driving_rates(finding.usage, settings, scenario.prices)
        return Haulage(
            self._record(finding.maps[0]),
            loads,
            rates,
            scenario.prices,
            settings.visits_per_week * WEEKS_A_YEAR,
        )

    def _refine(self) -> None:
        """Until each case's best is a full plan, and no screened one is likely to beat it."""
        while leaders := [one for own in rankings(self._findings) for one in _leaders(own)]:
            for one in leaders:
                self._scenarios[one.scenario.number - 1] = replace(one.scenario, screened=False)
            self._plan("Refining the leaders")

    def _scatter(self, ranking: list[Finding]) -> float:
        best = ranking[0]
        fixed = sum(best.figures[f"{part}_cost"] for part in ("tipping", "transfer"))
        least = LEAST_SCATTER * (best.cost - fixed)
        if not ranking[1:] or not least < ranking[1].cost - best.cost < CLOSE * best.cost:
            return float(least)
        pairs = [
            (one, one.scenario.changed(seed=one.scenario.settings.seed ^ 1)) for one in ranking[:2]
        ]
        plans = [plan for _, again in pairs for plan in again.plans]
        self._runner.run(plans, "Measuring the search's scatter", trial=True)
        others = [(one, finding_of(again, self._study, self._runner)) for one, again in pairs]
        return float(
            max(
                least, *(abs(one.cost - again.cost) for one, again in others if again.is_planned), 0
            )
        )


def _on_fewest_days(finding: Finding) -> Scenario:
    streams = [
        stream._replace(
            settings=stream.settings.model_copy(
                update={"days": fewest_days(stream.settings, outcome)}
            )
        )
        if stream.room_days and outcome.summary
        else stream
        for stream, outcome in zip(finding.scenario.streams, finding.outcomes, strict=True)
    ]
    return replace(finding.scenario, streams=tuple(streams))


def _more_room(finding: Finding) -> float:
    level, wanted = finding.scenario.settings.reliability or 0, finding.study.options.on_time
    return round(min(0.999, max(0.5, wanted) if level < wanted else 1 - (1 - level) / 4), 4)


def _worth_headroom(case: list[Finding], to_beat: float) -> list[Finding]:
    """Of each family that is late, the one with most headroom. None is tried more than twice."""
    families: dict[str, list[Finding]] = defaultdict(list)
    for one in case:
        families[one.scenario.family].append(one)
    late = []
    for family in families.values():
        last = max(family, key=lambda one: one.scenario.settings.reliability or 0)
        tries = sum(one.scenario.origin == "headroom" for one in family)
        settled = (
            tries > 1 or last.scenario.settings.keeps_rounds or any(one.holds for one in family)
        )
        late += [last] * (not settled and last.competes and last.cost < to_beat)
    left = MOST_WITH_HEADROOM - sum(one.scenario.origin == "headroom" for one in case)
    return sorted(late, key=lambda one: one.cost)[: min(left, MOST_WITH_HEADROOM // 2)]


def _leaders(ranking: list[Finding]) -> list[Finding]:
    best, screened = ranking[0], [one for one in ranking if one.scenario.screened]
    if len(ranking) - len(screened) >= MOST_REFINED:
        return [best] * best.scenario.screened

    def at_best(one: Finding) -> float:
        trucks = one.usage.payloads_kg.total()
        return one.cost * (1 - max(SCREENING_EXCESS, 1 / trucks if trucks > 1 else 0))

    return [one for one in screened if at_best(one) <= best.cost][:2]
