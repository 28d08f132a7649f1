"""From outcomes to the study's rows, and which of them is best."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from geocarp.feasibility.costs import yearly_costs
from geocarp.feasibility.scenarios import Scenario, StudyFile
from geocarp.feasibility.store import Outcome, folder_of, scenario_key
from geocarp.settings import Settings

_CHOICES = {
    *("capacity", "fleet", "depot", "tip", "shift", "days", "avoid", "both_sides", "compact"),
    *("reliability", "traffic_rules", "truck_weight", "truck_height", "truck_width"),
    *("u_turn_penalty", "cross_turn_penalty", "driving_side"),
    *("allow", "start", "minimise", "truck_length", "truck_axle_load"),
    *("truck", "volume", "zones", "balance", "break_minutes", "break_after"),
    *("keep", "change_penalty"),
    *("solver", "effort", "time_limit", "bound"),
}
MORE_UNSERVED = 0.01
"""A scenario that leaves this much more of the waste than a rival does is not workable."""


@dataclass(frozen=True)
class Finding:
    scenario: Scenario
    outcome: Outcome
    figures: dict[str, Any]
    """Empty where there is no plan."""
    reason: str
    """Why it is not workable; empty if it is."""

    @property
    def label(self) -> str:
        return describe(self.scenario.varied) or "as given"

    @property
    def case(self) -> str:
        return case_of(self.scenario)

    def row(self) -> dict[str, Any]:
        status = (
            "workable" if not self.reason else "not workable" if self.figures else "cannot be met"
        )
        head = {
            "scenario": self.scenario.number,
            **self.scenario.varied,
            "status": status,
            "reason": self.reason,
        }
        return head | {key: value for key, value in self.figures.items() if key not in head}


def describe(varied: Mapping[str, str]) -> str:
    return ", ".join(f"{key.replace('_', ' ')} {value}" for key, value in varied.items())


def choices_of(scenario: Scenario) -> dict[str, str]:
    """The varied options that are ways of doing one job. The rest change the job or its prices."""
    settings, choices = scenario.settings, set(_CHOICES)
    if settings.radius and not settings.place:
        choices.remove("depot")  # it is the centre of the area
    if settings.demand_from == "buildings" or settings.is_scaled:
        choices.add("collections_per_week")  # the yearly waste stays the same
    return {key: value for key, value in scenario.varied.items() if key in choices}


def case_of(scenario: Scenario) -> str:
    """Scenarios compete only within a case."""
    choices = choices_of(scenario)
    return describe({key: value for key, value in scenario.varied.items() if key not in choices})


def without_headroom(settings: Settings) -> Settings:
    """The plan against which the price of reliability is measured."""
    return settings.model_copy(update={"reliability": None})


def plans_needed(study: StudyFile) -> list[Settings]:
    given = [scenario.settings for scenario in study.scenarios]
    return given + [without_headroom(settings) for settings in given if settings.reliability]


def make_findings(study: StudyFile, outcomes: Mapping[str, Outcome]) -> list[Finding]:
    own = [outcomes[scenario_key(scenario.settings)] for scenario in study.scenarios]
    least_left: dict[str, float] = defaultdict(lambda: 1.0)
    for scenario, outcome in zip(study.scenarios, own, strict=True):
        if outcome.summary:
            least_left[case_of(scenario)] = min(least_left[case_of(scenario)], _share_left(outcome))
    return [
        Finding(
            scenario,
            outcome,
            _figures(scenario, outcome, outcomes),
            _obstacle(scenario, outcome, least_left),
        )
        for scenario, outcome in zip(study.scenarios, own, strict=True)
    ]


def _share_left(outcome: Outcome) -> float:
    left = outcome.summary["unserved_kg"]
    return float(left / (left + outcome.summary["demand_kg"]))


def _obstacle(scenario: Scenario, outcome: Outcome, least_left: Mapping[str, float]) -> str:
    if not outcome.summary:
        return outcome.reason
    days, collections = scenario.settings.days, scenario.settings.collections_per_week
    if days * collections > 7:
        return f"{collections:g} collections of {days} days each do not fit in a week."
    if (left := _share_left(outcome)) > least_left[case_of(scenario)] + MORE_UNSERVED:
        return (
            f"It leaves {left:.0%} of the waste, where another scenario leaves "
            f"{least_left[case_of(scenario)]:.0%}."
        )
    return ""


def _figures(
    scenario: Scenario, outcome: Outcome, outcomes: Mapping[str, Outcome]
) -> dict[str, Any]:
    if not outcome.summary:
        return {}
    settings, prices = scenario.settings, scenario.prices
    costs = yearly_costs(outcome.summary, outcome.payloads_kg, settings, prices)
    figures = {**outcome.summary, **costs, "currency": prices.currency, **outcome.risk}
    plain = outcomes[scenario_key(without_headroom(settings))]
    if settings.reliability and plain.summary:
        plain_cost = yearly_costs(plain.summary, plain.payloads_kg, settings, prices)["yearly_cost"]
        figures["reliability_extra_trucks"] = outcome.summary["trucks"] - plain.summary["trucks"]
        figures["reliability_extra_km"] = round(
            (outcome.summary["total_m"] - plain.summary["total_m"]) / 1000, 3
        )
        figures["reliability_extra_cost"] = round(costs["yearly_cost"] - plain_cost, 2)
    return figures | {"map": (folder_of(scenario_key(settings)) / "index.html").as_posix()}


def cheapest(findings: list[Finding]) -> list[Finding]:
    """The cheapest workable scenario of each case."""
    best: dict[str, Finding] = {}
    for one in findings:
        if (
            not one.reason
            and one.figures["yearly_cost"] < best.setdefault(one.case, one).figures["yearly_cost"]
        ):
            best[one.case] = one
    return list(best.values())
