"""From outcomes to the study's rows, and which of them is best."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from geocarp.feasibility.costs import total_cost, yearly_costs
from geocarp.feasibility.running import Runner
from geocarp.feasibility.scenarios import Scenario
from geocarp.feasibility.store import Outcome, folder_of
from geocarp.feasibility.study_file import StudyFile
from geocarp.feasibility.transfer import station_figures
from geocarp.feasibility.usage import Usage, usage_of
from geocarp.feasibility.years import Outlook, outlook
from geocarp.files import folder_name
from geocarp.settings import WEEKS_A_YEAR

MORE_UNSERVED = 0.01
"""A scenario that leaves this much more of the waste than a rival does is not workable."""
_GREATEST = ("days", "households", "people", "longest_shift_hours", "spread_hours")
_OF_THE_FIRST = ("saving_percent", "shared_junctions_percent", "gap_percent", "least_trucks")


@dataclass(frozen=True)
class Finding:
    scenario: Scenario
    outcomes: list[Outcome]
    maps: list[str]
    """Both for each stream."""
    study: StudyFile
    reason: str = ""
    """Why it is not workable; empty if it is."""
    extras: dict[str, float] = field(default_factory=dict)
    """The price of its headroom."""

    @property
    def is_planned(self) -> bool:
        return all(outcome.summary for outcome in self.outcomes)

    @property
    def competes(self) -> bool:
        return not self.reason and self.scenario.origin != "today"

    @property
    def on_time(self) -> float:
        """The share of days on which its worst shift ends in time."""
        return 1 - max(outcome.risk["overtime_chance_max"] for outcome in self.outcomes)

    @property
    def holds(self) -> bool:
        return self.competes and self.is_in_time

    @property
    def is_in_time(self) -> bool:
        return self.on_time >= self.study.options.on_time - 1e-9

    def usage_at(self, waste: float = 1, slowness: float = 1, luck: float = 0) -> Usage:
        week = self.study.options.working_days
        return usage_of(self.scenario, self.outcomes, week, waste, slowness, luck)

    @cached_property
    def usage(self) -> Usage:
        return self.usage_at()

    @cached_property
    def cost(self) -> float:
        return total_cost(self.usage, self.scenario.prices)

    @cached_property
    def outlook(self) -> Outlook:
        return outlook(self.usage_at, self.scenario.prices, self.study.growth)

    @cached_property
    def figures(self) -> dict[str, Any]:
        """Empty where there is no plan."""
        if not self.is_planned:
            return {}
        scenario, outcomes, week = self.scenario, self.outcomes, self.study.options.working_days
        return {
            **_together([one.summary for one in outcomes]),
            "trucks": self.usage.payloads_kg.total(),
            **yearly_costs(self.usage, scenario.prices),
            "npv": round(self.outlook.npv, 2),
            "fee_per_household": round(self.outlook.fee, 2),
            "currency": scenario.prices.currency,
            **_together([one.risk for one in outcomes]),
            **self.extras,
            **(station_figures(scenario, outcomes, self.usage, week) if scenario.stations else {}),
            **(self._by_stream() if scenario.streams[0].name else {}),
            **({"screened": scenario.screened} if self.study.options.screen else {}),
            "map": self.maps[0],
        }

    def _by_stream(self) -> dict[str, Any]:
        figures: dict[str, Any] = {"streams": "; ".join(one.name for one in self.scenario.streams)}
        for stream, outcome, page in zip(
            self.scenario.streams, self.outcomes, self.maps, strict=True
        ):
            summary, visits = outcome.summary, stream.settings.visits_per_week * WEEKS_A_YEAR
            own = {
                key: summary[key] for key in ("trucks", "days", "shifts", "total_m", "demand_kg")
            }
            own |= {"yearly_tonnes": round(summary["demand_kg"] * visits / 1000, 2), "map": page}
            prefix = folder_name(stream.name).replace("-", "_")
            figures |= {f"{prefix}_{key}": value for key, value in own.items()}
        return figures

    def row(self, *, recommended: bool) -> dict[str, Any]:
        scenario, status = self.scenario, "not workable" if self.reason else "workable"
        head = {
            "scenario": scenario.number,
            **scenario.varied,
            "status": ("today" if scenario.origin == "today" else status)
            if self.figures
            else "cannot be met",
            "reason": self.reason,
            "recommended": recommended,
        }
        return head | {key: value for key, value in self.figures.items() if key not in head}


def _together(streams: list[dict[str, Any]]) -> dict[str, Any]:
    """For one collection of each stream."""
    figures = dict(streams[0])
    for key, first in streams[0].items() if streams[1:] else ():
        values = [one[key] for one in streams if key in one]
        if type(first) not in (int, float) or key in _OF_THE_FIRST:
            continue
        if key in _GREATEST or key.endswith("_max"):
            figures[key] = max(values)
        elif key == "shortest_shift_hours":
            figures[key] = min(values)
        else:
            figures[key] = round(
                sum(values) / len(values) if key.endswith("_mean") else sum(values), 3
            )
    return figures


def finding_of(scenario: Scenario, study: StudyFile, runner: Runner) -> Finding:
    outcomes = [runner.outcome(one) or Outcome("It was not planned.") for one in scenario.plans]
    maps = [(folder_of(runner.key(one)) / "index.html").as_posix() for one in scenario.plans]
    return Finding(scenario, outcomes, maps, study)


def make_findings(scenarios: Sequence[Scenario], study: StudyFile, runner: Runner) -> list[Finding]:
    findings = [finding_of(one, study, runner) for one in scenarios]
    least_left: dict[str, float] = defaultdict(lambda: 1.0)
    for one in findings:
        if one.is_planned and one.scenario.origin != "today":
            least_left[one.scenario.case] = min(least_left[one.scenario.case], share_left(one))
    return [
        replace(
            one,
            reason=_obstacle(one, least_left[one.scenario.case]),
            extras=_price_of_headroom(one, runner),
        )
        for one in findings
    ]


def share_left(finding: Finding) -> float:
    left, served = (
        sum(one.summary[key] for one in finding.outcomes) for key in ("unserved_kg", "demand_kg")
    )
    return float(left / (left + served))


def _obstacle(finding: Finding, least_left: float) -> str:
    week = finding.study.options.working_days
    for stream, outcome in zip(finding.scenario.streams, finding.outcomes, strict=True):
        which = f"For {stream.name}: " * bool(stream.name)
        if not outcome.summary:
            site = "The station at" if finding.scenario.stations else "The tip at"
            return which + outcome.reason.replace("The tip at", site)
        days, visits = outcome.summary["days"], stream.settings.visits_per_week
        if days * visits > (week or 7) + 1e-9 and finding.scenario.origin != "today":
            within = f"a week of {week} working days" if week else "a week"
            return f"{which}{visits:g} collections of {days} days each do not fit in {within}."
    if (left := share_left(finding)) > least_left + MORE_UNSERVED:
        return f"It leaves {left:.0%} of the waste, where another scenario leaves {least_left:.0%}."
    return ""


def _price_of_headroom(finding: Finding, runner: Runner) -> dict[str, float]:
    """Between two plans of the same effort."""
    scenario = finding.scenario
    for own in (
        (scenario, replace(scenario, screened=True)) if scenario.settings.reliability else ()
    ):
        safe, plain = (
            finding_of(one, finding.study, runner) for one in (own, own.changed(reliability=None))
        )
        if safe.is_planned and plain.is_planned:
            metres = [
                sum(one.summary["total_m"] for one in each.outcomes) for each in (safe, plain)
            ]
            return {
                "reliability_extra_trucks": safe.usage.payloads_kg.total()
                - plain.usage.payloads_kg.total(),
                "reliability_extra_km": round((metres[0] - metres[1]) / 1000, 3),
                "reliability_extra_cost": round(safe.cost - plain.cost, 2),
            }
    return {}


def rankings(findings: Sequence[Finding]) -> list[list[Finding]]:
    """For each case, the scenarios that hold, the cheapest first; or if none does, the workable."""
    cases: dict[str, list[Finding]] = defaultdict(list)
    for one in findings:
        if one.competes:
            cases[one.scenario.case].append(one)
    return [
        sorted([one for one in own if one.holds] or own, key=lambda one: one.cost)
        for own in cases.values()
    ]
