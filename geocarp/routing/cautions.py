"""Warnings about options that are legal but seldom meant, and results that need a second look."""

from collections import Counter

from geocarp.arrays import Floats
from geocarp.osm.extract import Extract
from geocarp.progress import Reporter
from geocarp.settings import Settings, TrafficOptions
from geocarp.waste.amounts import Unmatched

HANDCART_KG = 50
MUCH_UNSERVED = 0.1


def question_settings(settings: Settings, extract: Extract, report: Reporter) -> None:
    given = settings.model_fields_set
    if settings.fleet and "capacity" in given:
        report.warn("--capacity is not used, since --fleet gives the trucks.")
    if (payload := min(settings.payloads_kg)) < HANDCART_KG:
        report.warn(f"A truck carries only {payload:g} kg. Payloads are in kg, not tonnes.")
    if extract.from_graph and settings.traffic_rules:
        report.warn(
            "An osmnx graph holds no turn bans, and by default no barriers, truck bans or size "
            "limits. To obey those, give the OSM file itself."
        )
    if not settings.traffic_rules:
        for name in sorted(given & TrafficOptions.model_fields.keys() - {"traffic_rules"}):
            report.warn(f"--{name.replace('_', '-')} has no effect without --traffic-rules.")


def question_coverage(
    demand_kg: Floats, unserved: dict[int, str], unmatched: tuple[Unmatched, ...], report: Reporter
) -> None:
    by_reason: Counter[str] = Counter()
    by_cause: Counter[str] = Counter()
    for street, reason in unserved.items():
        grams = round(demand_kg[street] * 1000) * (not reason.endswith("on request"))
        by_reason[reason] += grams
        by_cause[_cause(reason)] += grams
    share = by_cause.total() / 1000 / demand_kg.sum()
    if share:
        cause = by_cause.most_common(1)[0][0]
        main = next(reason for reason, _ in by_reason.most_common() if _cause(reason) == cause)
        percent = f"{share:.0%}" if share >= 0.01 else "Under 1%"
        text = f"{percent} of the waste is not served. The main reason: {main}."
        if share > MUCH_UNSERVED:
            report.warn(text)
        elif "--" in main:
            report.note(text)
    if unmatched:
        rows, kg = len({one.row for one in unmatched}), sum(one.demand_kg for one in unmatched)
        report.warn(
            f"Rows of your file that are not collected: {rows:,}, with {kg:,.1f} kg "
            f"({unmatched[0].row}: {unmatched[0].reason}). unmatched.csv lists them all."
        )


def _cause(reason: str) -> str:
    """A reason without the way or gate that it names."""
    return reason.partition(": ")[0] + " private" * reason.endswith("--allow private opens it")
