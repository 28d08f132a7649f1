"""The study's answer in plain words."""

from collections import Counter

from geocarp.feasibility.costs import Today
from geocarp.feasibility.findings import Finding, choices_of, describe
from geocarp.render.wording import counted, km


def verdict(finding: Finding, today: Today) -> list[str]:
    """A first sentence that can stand alone, then what supports it."""
    figures, scenario = finding.figures, finding.scenario
    money, spares = figures["currency"], counted(figures["spare_trucks"], "spare")
    choices = describe(choices_of(scenario))
    sizes = sorted(Counter(finding.outcome.payloads_kg).items(), reverse=True)
    trucks = ", ".join(f"{counted(count, 'truck')} of {kg:,.0f} kg" for kg, count in sizes)
    opening = f"For {finding.case}, the" if finding.case else "The"
    name = f"number {scenario.number}" + (f" ({choices})" if choices else "")
    sentences = [
        f"{opening} cheapest workable scenario is {name}: {trucks} and {spares}, "
        f"for {money} {figures['yearly_cost']:,.0f} a year.",
        f"That is {money} {figures['cost_per_tonne']:,.2f} a tonne, or {money} "
        f"{figures['cost_per_household']:,.2f} a household.",
        f"Each collection takes {counted(figures['trips'], 'trip')} and {km(figures['total_m'])} "
        f"to bring in {figures['demand_kg'] / 1000:,.1f} tonnes.",
    ]
    if figures["unserved_streets"]:
        sentences.append(
            f"Another {figures['unserved_kg']:,.0f} kg lies on streets that are not served."
        )
    if "gap_percent" in figures:
        sentences.append(
            f"The distance is within {figures['gap_percent'] + 0.05:.1f}% of the "
            "best possible, and no plan "
            f"can do with fewer than {counted(figures['least_trucks'], 'truck')}."
        )
    sentences.append(
        "Waste varies from day to day: the fullest trip overflows on "
        f"{figures['overflow_chance_max']:.0%} of "
        f"days, and overflows add {figures['expected_extra_km']:,.1f} km to an average collection."
    )
    return sentences + _against_today(finding, today)


def _against_today(finding: Finding, today: Today) -> list[str]:
    figures, sentences = finding.figures, []
    if today.km:
        saved = today.km - figures["total_m"] / 1000
        yearly = saved * figures["yearly_km"] / (figures["total_m"] / 1000)
        sentences.append(
            f"Against today's {today.km:,g} km it {'saves' if saved >= 0 else 'adds'} "
            f"{abs(saved):,.1f} km a "
            f"collection ({abs(saved) / today.km:.0%}), or {abs(yearly):,.0f} km a year."
        )
    if today.trucks:
        fewer = today.trucks - figures["trucks"]
        change = f"{abs(fewer)} {'fewer' if fewer > 0 else 'more'}" if fewer else "as many"
        sentences.append(f"Against today's {counted(today.trucks, 'truck')} it needs {change}.")
    return sentences
