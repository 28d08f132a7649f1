"""How much searching is left: counted in steps, so that runs repeat, or else in seconds."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from geocarp.arrays import Flags

FIRST_STEPS = 4_000
"""Steps in an epoch that is timed before the speed is known."""


class Epoch(NamedTuple):
    steps: int
    begin: float
    end: float
    """How far through its budget the epoch begins and ends, from 0 to 1."""


STEPS_PER_SECOND = 90_000
"""Roughly, on one thread."""


def usual_steps(tasks: int) -> int:
    """The steps at effort 1. Small problems get more for each task, since they can afford them."""
    town, city = 9_200 * math.sqrt(tasks), max(50_000 * tasks**0.32, 30 * tasks)
    return int(min(3_000 * tasks, town, city))


@dataclass(frozen=True)
class Budget:
    """A stretch of the whole search, from `begin` to `end` of it."""

    steps: float
    """Of the whole search. With a time limit, a guess that only sets the number of chains."""
    seconds: float | None
    clock: Callable[[], float]
    """Seconds since solving began."""
    begin: float = 0.0
    end: float = 1.0
    stop: Flags = field(default_factory=lambda: np.zeros(1, np.bool_))
    """Set to end the whole search. Kernels watch it."""

    @property
    def own_steps(self) -> float:
        return self.steps * (self.end - self.begin)

    def part(self, begin: float, end: float) -> "Budget":
        return replace(self, begin=self.overall(begin), end=self.overall(end))

    def overall(self, fraction: float) -> float:
        return self.begin + fraction * (self.end - self.begin)

    def stopped(self) -> bool:
        if self.seconds is not None and self.clock() >= self.seconds:
            self.stop[0] = True
        return bool(self.stop[0])

    def epochs(self, count: int, least_steps: int) -> Iterator[Epoch]:
        """About `count` epochs, or fewer if each would have under `least_steps`."""
        if self.seconds is not None:
            yield from self._timed_epochs(count, least_steps, self.seconds * self.end)
            return
        steps = self.own_steps
        count = max(1, min(count, int(steps / least_steps)))
        for index in range(count):
            if not self.stopped():
                yield Epoch(math.ceil(steps / count), index / count, (index + 1) / count)

    def _timed_epochs(self, count: int, least_steps: int, deadline: float) -> Iterator[Epoch]:
        """Each epoch is sized by the speed of the one before."""
        began = now = self.clock()
        steps, seconds = max(FIRST_STEPS, least_steps // 4), 0.0
        while now + seconds / 4 < deadline and not self.stopped():
            span = deadline - began
            if seconds:
                wanted = max(span / count, seconds * least_steps / steps)
                wanted = deadline - now if now + 1.5 * wanted > deadline else wanted
                steps, seconds = math.ceil(steps * wanted / seconds), wanted
            yield Epoch(steps, (now - began) / span, min(1.0, (now - began + seconds) / span))
            seconds = max(1e-4, self.clock() - now)
            now += seconds
