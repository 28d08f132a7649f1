"""Which of several tags is in force for a truck during its shift, `*:conditional` ones included."""

import math
import operator
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags
from geocarp.osm.extract import Tags
from geocarp.settings import TrafficOptions
from geocarp.streets.rules.hours import WorkingHours
from geocarp.streets.rules.units import measure

LOCAL_PURPOSES = frozenset(
    {"destination", "delivery", "deliveries", "loading", "access", "local", "customers"}
    | {"garbage", "garbage_truck", "refuse", "waste_collection", "service", "municipal"}
)
"""What a truck is about when it has waste, a depot or a tip to reach."""
_OURS = frozenset({"hgv", "motor_vehicle", "vehicle", "fuel=diesel"})
_NOT_OURS = re.compile(
    r"agricultural|forestry|psv|bus|taxi|emergency|disabled|doctor|private|residents?|employees"
    r"|permit(_holder)?|trailer|hgv_articulated|caravan|hazmat.*|bicycle|motorcycle|moped|hov"
    r"|wet|snow|ice|flood(ing)?|fog|fuel=.*|(occupants|stay|draught|wheels) ?[<>=].*"
)
_COMPARISON = re.compile(r"(?:max)?([a-z]+?)(?:rating)? ?(<=|>=|<|>|=) ?(.+)")
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    ">": operator.gt,
    ">=": operator.ge,
}
WEIGHTS = ("weight", "axleload", "bogieweight")

When = Flags | np.bool_
"""For each working minute, or for all alike."""


class InForce(NamedTuple):
    key: str
    value: str
    """Empty where no tag applies."""


@dataclass
class Truck:
    """A truck on its shift, as the signs see it."""

    options: TrafficOptions
    hours: WorkingHours
    unreadable: list[str] = field(default_factory=list)
    """The keys that could not be read, since the list was last emptied."""

    def size(self, what: str) -> float | None:
        truck = self.options
        axles = max(2, math.ceil(truck.truck_weight / 9.5))
        return {
            "weight": truck.truck_weight,
            "axleload": truck.truck_axle_load,
            "bogieweight": 2 * truck.truck_axle_load * (axles > 2),
            "axles": axles,
            "height": truck.truck_height,
            "width": truck.truck_width,
            "length": truck.truck_length,
        }.get(what)

    def in_force(
        self, tags: Tags, keys: Iterable[str], *, local: bool, if_unreadable: bool = False
    ) -> list[InForce]:
        """The values that hold at some time of the shift. `keys` has the most specific first."""
        found: list[InForce] = []
        undecided: When = np.True_
        for key, value, condition in _by_precedence(tags, keys):
            when = self._when(condition, local) if condition else np.True_
            if when is None:
                self.unreadable.append(key)
                found += [InForce(key, value)] * if_unreadable
            elif (undecided & when).any():
                found.append(InForce(key, value))
                if not (undecided := undecided & ~when).any():
                    return found
        return [*found, InForce("", "")]

    def _when(self, condition: str, local: bool) -> When | None:
        parts = [
            self._part(_bare(one), local) for one in re.split(r"(?i)\sand\s", _bare(condition))
        ]
        when: When = np.True_
        for part in parts:
            when = when if part is None else when & part
        return None if when.any() and any(part is None for part in parts) else when

    def _part(self, text: str, local: bool) -> When | None:
        words = re.split(r" ?[;,] ?| or ", text.lower())
        if all(word in LOCAL_PURPOSES | _OURS or _NOT_OURS.fullmatch(word) for word in words):
            return np.bool_(not (_OURS | LOCAL_PURPOSES if local else _OURS).isdisjoint(words))
        if (compared := _COMPARISON.fullmatch(text.lower())) is None:
            return self.hours.within(text)
        if not self.options.traffic_rules:
            return np.False_
        own, limit = self.size(compared[1]), measure(compared[3], weight=compared[1] in WEIGHTS)
        return (
            None if own is None or limit is None else np.bool_(_RELATIONS[compared[2]](own, limit))
        )


def _by_precedence(tags: Tags, keys: Iterable[str]) -> Iterator[tuple[str, str, str]]:
    """Key, value and condition. A condition beats the plain tag, and the last condition wins."""
    for key in keys:
        if (conditional := f"{key}:conditional") in tags:
            for value, condition in reversed(_clauses(tags[conditional])):
                yield conditional, value, condition
        if key in tags:
            value, _, condition = tags[key].partition("@")
            yield key, value.strip(), condition.strip()


def _clauses(text: str) -> list[tuple[str, str]]:
    """From 'no @ (Mo 07:00-09:00; Tu); yes @ delivery', also if the brackets were forgotten."""
    value, *rests = text.split("@")
    clauses = []
    for rest in rests[:-1]:
        condition, _, following = rest.rpartition(";")
        clauses.append((value.strip(), condition.strip() or "?"))
        value = following
    return [*clauses, (value.strip(), "".join(rests[-1:]).strip("; ") or "?")]


def _bare(text: str) -> str:
    return text.strip("() \t")
