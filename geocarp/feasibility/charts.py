"""The report's charts, as SVG to put in the page."""

import io
import re
import warnings
from collections.abc import Mapping, Sequence

import matplotlib as mpl
import numpy as np
from matplotlib.figure import Figure

from geocarp.feasibility.costs import COST_PARTS
from geocarp.feasibility.findings import Finding
from geocarp.render.colours import OKABE_ITO

MOST_BARS = 24
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "geocarp",
    "text.parse_math": False,
    "font.size": 8.5,
}


def charts(findings: Sequence[Finding]) -> list[tuple[str, str]]:
    """A caption and a picture for each; of the cheapest scenarios, if there are many."""
    planned = sorted(
        (one for one in findings if one.figures), key=lambda one: one.figures["yearly_cost"]
    )
    shown = sorted(planned[:MOST_BARS], key=lambda one: one.scenario.number)
    if not shown:
        return []
    labels = [
        f"{one.scenario.number}. {re.sub(r'[^ -~¡-퟿]', ' ', one.label)[:44]}" for one in shown
    ]

    def column(key: str) -> np.ndarray:
        return np.array([one.figures[key] for one in shown], float)

    costs = {part.removesuffix("_cost"): column(part) for part in COST_PARTS if column(part).any()}
    distances = {
        "collecting": column("collect_m") / 1000,
        "driving": (column("total_m") - column("collect_m")) / 1000,
        "expected for overflows": column("expected_extra_km"),
    }
    which = f" (the {MOST_BARS} cheapest)" if len(planned) > MOST_BARS else ""
    return [
        (
            f"Yearly cost, {shown[0].figures['currency']}{which}",
            _stacked_bars(labels, costs or {"none": 0 * column("trips")}),
        ),
        (f"Distance in one collection, km{which}", _stacked_bars(labels, distances)),
    ]


def _stacked_bars(labels: list[str], series: Mapping[str, np.ndarray]) -> str:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore")  # about glyphs: the browser supplies the fonts
        figure = Figure(figsize=(7.4, 0.7 + 0.26 * len(labels)), layout="constrained")
        axes = figure.subplots()
        left = np.zeros(len(labels))
        for (name, values), colour in zip(series.items(), OKABE_ITO, strict=False):
            bars = axes.barh(labels, values, left=left, color=colour, label=name, height=0.65)
            left = left + values
        axes.bar_label(bars, [f"{total:,.0f}" for total in left], padding=3)
        axes.set_xlim(0, 1.13 * left.max() or 1)
        axes.invert_yaxis()
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside upper right", ncols=len(series), frameon=False)
        picture = io.StringIO()
        figure.savefig(
            picture, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
    return picture.getvalue()[picture.getvalue().index("<svg") :]
