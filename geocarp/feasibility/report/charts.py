"""The report's charts, as SVG to put in the page."""

import io
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from geocarp.feasibility.findings import Finding
from geocarp.feasibility.sensitivity import Swing
from geocarp.render.colours import OKABE_ITO

MOST_BARS = 24
_GROUPS = {
    "trucks": ("truck",),
    "crews": ("crew",),
    "diesel and upkeep": ("diesel", "upkeep"),
    "overtime and overflows": ("overtime", "overflow"),
    "depot and administration": ("depot", "administration"),
    "tipping and transfer": ("tipping", "transfer"),
}
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "geocarp",
    "text.parse_math": False,
    "font.size": 8.5,
}


def scenario_charts(findings: Sequence[Finding]) -> list[tuple[str, str]]:
    """A caption and a picture for each; of the cheapest scenarios, if there are many."""
    planned = sorted((one for one in findings if one.figures), key=lambda one: one.cost)
    shown = sorted(planned[:MOST_BARS], key=lambda one: one.scenario.number)
    if not shown:
        return []
    labels = [_plain(f"{one.scenario.number}. {one.scenario.label}")[:52] for one in shown]

    def column(*keys: str) -> np.ndarray:
        return np.array([sum(one.figures[key] for key in keys) for one in shown], float)

    costs = {name: column(*(f"{part}_cost" for part in parts)) for name, parts in _GROUPS.items()}
    distances = {
        "collecting": column("collect_m") / 1000,
        "driving": (column("total_m") - column("collect_m")) / 1000,
        "expected for overflows": column("expected_extra_km"),
    }
    costs = {name: values for name, values in costs.items() if values.any()} or {
        "none": 0 * column("trips")
    }
    which = f" (the {MOST_BARS} cheapest)" if len(planned) > MOST_BARS else ""
    return [
        (f"Yearly cost, {shown[0].figures['currency']}{which}", _stacked_bars(labels, costs)),
        (f"Distance in one collection, km{which}", _stacked_bars(labels, distances)),
    ]


def _plain(text: str) -> str:
    return re.sub(r"[^ -~¡-퟿]", " ", text)


@contextmanager
def _chart(rows: int, picture: io.StringIO) -> Iterator[Axes]:
    """Horizontal bars, of which the first is at the top."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.simplefilter("ignore")  # about glyphs: the browser supplies the fonts
        figure = Figure(figsize=(7.4, 0.8 + 0.25 * rows), layout="constrained")
        axes = figure.subplots()
        yield axes
        axes.invert_yaxis()
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        axes.spines[["top", "right"]].set_visible(False)
        figure.legend(loc="outside upper right", ncols=3, frameon=False)
        figure.savefig(
            picture, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )


def _svg(picture: io.StringIO) -> str:
    return picture.getvalue()[picture.getvalue().index("<svg") :]


def _stacked_bars(labels: list[str], series: Mapping[str, np.ndarray]) -> str:
    with _chart(len(labels), picture := io.StringIO()) as axes:
        left = np.zeros(len(labels))
        for (name, values), colour in zip(series.items(), OKABE_ITO, strict=False):
            bars = axes.barh(labels, values, left=left, color=colour, label=name, height=0.65)
            left = left + values
        axes.bar_label(bars, [f"{total:,.0f}" for total in left], padding=3)
        axes.set_xlim(0, 1.18 * left.max() or 1)
    return _svg(picture)


def swing_chart(swings: Sequence[Swing], cost: float) -> str:
    """A bar from the cost at each input's low value to that at its high one."""
    swings = [one for one in swings if one.costs[0] != one.costs[1]] or swings
    labels = [
        f"{one.name}, {one.factors[0] - 1:+.0%} to {one.factors[1] - 1:+.0%}" for one in swings
    ]
    with _chart(len(labels), picture := io.StringIO()) as axes:
        for end, name in enumerate(("at its low value", "at its high value")):
            changes = [one.costs[end] - cost for one in swings]
            bars = axes.barh(
                labels, changes, left=cost, color=OKABE_ITO[end], label=name, height=0.65
            )
            axes.bar_label(
                bars, [f"{one / cost:+.1%}" if cost and one else "" for one in changes], padding=3
            )
        axes.axvline(cost, color="#1d2733", linewidth=0.8)
        axes.use_sticky_edges = False
        axes.margins(x=0.14, y=0.02)
    return _svg(picture)
