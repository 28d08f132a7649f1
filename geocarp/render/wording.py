"""A plan's figures in words, the same on the terminal and on the map."""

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
    if settings.solver != "nphdc":
        saving = summary["saving_percent"]
        comparison = f"{abs(saving):.1f}% {'shorter' if saving >= 0 else 'longer'}"
        why = ", to save trucks, time or turns" * (saving < 0 and settings.solver == "search")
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
