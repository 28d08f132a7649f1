"""A plan's figures in words, the same on the terminal and on the map."""

from collections.abc import Mapping
from typing import Any

from geocarp.render.view import PlanView
from geocarp.settings import WasteOptions


def km(metres: float) -> str:
    return f"{metres:.0f} m" if 0.5 <= metres < 50 else f"{metres / 1000:,.1f} km"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def clock(minutes: float) -> str:
    return f"{round(minutes) // 60}:{round(minutes) % 60:02d}"


def key_figures(view: PlanView) -> list[tuple[str, str]]:
    """A label and a sentence for each."""
    summary, settings = view.summary, view.record.settings
    trucks = f"{summary['trucks']:,}, making {counted(summary['trips'], 'trip')}"
    shortest, longest = (
        clock(60 * summary[f"{which}_shift_hours"]) for which in ("shortest", "longest")
    )
    lengths = f"{shortest} to {longest}" if shortest != longest else longest
    figures = [
        ("Trucks", trucks + (f" over {summary['days']} days" if summary["days"] > 1 else "")),
        ("Distance", f"{km(summary['total_m'])}, of which {km(summary['collect_m'])} collecting"),
    ]
    figures += _against_today(view)
    if settings.solver != "nphdc" and "current_total_m" not in summary:
        saving = summary["saving_percent"]
        comparison = f"{abs(saving):.1f}% {'shorter' if saving >= 0 else 'longer'}"
        aims = "save trucks, time or turns" if settings.balance is None else "balance the shifts"
        why = f", to {aims}" * (saving < 0 and settings.solver == "search")
        figures.append(("Saving", f"{comparison} than NPHDC's {km(summary['nphdc_total_m'])}{why}"))
    if "lower_bound_m" in summary:
        bound = f"within {summary['gap_percent'] + 0.05:.1f}% of the best possible"
        least = f"{km(summary['lower_bound_m'])} and {counted(summary['least_trucks'], 'truck')}"
        figures.append(("Bound", f"{bound} (at least {least})"))
    kg = summary["demand_kg"]
    waste = f"{kg / 1000:,.1f} t" if kg >= 1000 else f"{kg:,.0f} kg"
    figures += [
        (
            "Waste",
            waste
            + (f" from {summary['households']:,.0f} households" if settings.demand_from else ""),
        ),
        (
            "Equals",
            f"{summary['people']:,.0f} people and {summary['tonnes_per_year']:,.0f} t a "
            f"year{_basis(settings)}",
        ),
        ("Time", f"{summary['hours']:,.1f} h, in shifts of {lengths} h"),
        *_shift_lengths(view),
        ("Diesel", f"{summary['diesel_l']:,.0f} L, giving {summary['co2_kg']:,.0f} kg of CO2"),
    ]
    if summary["shifts"] > summary["days"]:
        figures.append(
            (
                "Overlap",
                f"{summary['shared_junctions_percent']:.1f}% of junctions see several trucks",
            )
        )
    if settings.traffic_rules:
        figures.append(
            (
                "Traffic",
                f"rules obeyed, with {counted(summary['u_turns'], 'U-turn')} outside dead ends",
            )
        )
    else:
        figures.append(
            (
                "Wrong way",
                f"{km(summary['wrong_way_m'])} against one-way streets (traffic rules are off)",
            )
        )
    unserved = f"{counted(summary['unserved_streets'], 'street')}, {km(summary['unserved_m'])}"
    unserved += f", {summary['unserved_kg']:,.0f} kg"
    figures.append(("Unserved", unserved if summary["unserved_streets"] else "none"))
    if summary["unmatched_kg"]:
        figures.append(("Unmatched", f"{summary['unmatched_kg']:,.0f} kg lies on no street"))
    date = summary["street_data_date"]
    figures.append(("Streets", f"OpenStreetMap, {f'as of {date}' if date else 'of unknown date'}"))
    return figures


def _basis(options: WasteOptions) -> str:
    return "" if options.demand_from or options.is_scaled else " (a draw; see --population)"


def _shift_lengths(view: PlanView) -> list[tuple[str, str]]:
    summary, settings, figures = view.summary, view.record.settings, []
    if summary["shifts"] > summary["days"] and (
        summary["days"] > 1 or settings.balance is not None
    ):
        asked = "" if settings.balance is None else f" (asked: {clock(60 * settings.balance)})"
        spread = clock(60 * summary["spread_hours"])
        figures.append(("Spread", f"at most {spread} h between the shifts of a day{asked}"))
    if summary["overtime_hours"]:
        late = int((view.tables.shifts["minutes"] > 60 * settings.shift + 1e-3).sum())
        hours = clock(60 * summary["overtime_hours"])
        figures.append(("Overtime", f"{hours} h, in {counted(late, 'shift')}"))
    return figures


def _against_today(view: PlanView) -> list[tuple[str, str]]:
    summary, figures = view.summary, []
    if view.record.settings.keeps_rounds:
        if view.record.settings.keep == "trucks" and not view.record.settings.assign:
            figures.append(("Today", "these are today's rounds, each in its best order"))
    elif "current_total_m" in summary:
        saving, late = summary["current_saving_percent"], summary["current_overtime_hours"]
        figures.append(
            (
                "Saving",
                f"{abs(saving):.1f}% {'shorter' if saving >= 0 else 'longer'} than today's rounds "
                f"in their best order: {km(summary['current_total_m'])}, "
                + counted(summary["current_trucks"], "truck")
                + f", {clock(60 * late)} h of overtime" * bool(late),
            )
        )
    if view.record.current:
        figures.append(("Changes", households_moved(summary, summary["households"])))
    return figures


def households_moved(changes: Mapping[str, Any], households: float) -> str:
    kinds = "changing_day", "changing_truck", "new", "dropped"
    day, truck, new, lost = (changes[f"households_{kind}"] for kind in kinds)
    share = f" ({day / households:.1%})" if day and households else ""
    more = f"; {new:,.0f} are new" * (new >= 0.5) + f"; {lost:,.0f} lose their collection" * (
        lost >= 0.5
    )
    return f"{day:,.0f} households change day{share} and {truck:,.0f} change truck{more}"
