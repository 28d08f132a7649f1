"""Giving trips to trucks so that no shift runs over."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from geocarp.carp.chaining import chain
from geocarp.carp.paths.graph import TIME_MASK
from geocarp.carp.pouring import Tour
from geocarp.carp.problem import Problem, TruckType
from geocarp.carp.rounds import Haul, Round, make_round

LEVEL_STEPS = 7
"""Halvings in looking for the lowest level to which shifts can be filled."""


def payloads(fleet: Sequence[TruckType]) -> Iterator[int]:
    """The trucks, largest first. Past the fleet's end come more of the largest, as if hired."""
    for capacity, available in sorted(fleet, key=lambda kind: -kind.capacity):
        yield from itertools.islice(itertools.repeat(capacity), available)
    yield from itertools.repeat(max(kind.capacity for kind in fleet))


def added_time(haul: Haul) -> int:
    """About what a haul adds to a shift that is already under way."""
    return haul.time + (haul.tipping & TIME_MASK)


def pack(problem: Problem, hauls: Sequence[Haul]) -> list[Round]:
    """Trips stay whole: longest first, each goes to the fullest truck with room.

    Only a trip that is too long for a shift, or too heavy for the truck whose turn it is, is cut.
    """
    if problem.shift is None:
        return [make_round(problem, [haul], problem.capacity) for haul in hauls]
    rounds: list[Round] = []
    times = np.zeros(0, np.int64)
    trucks = payloads(problem.fleet)
    # Unless the depot is the only tip, a haul can add a little less than `added_time`.
    hopeful = problem.shift * (1 if problem.tips == (problem.depot,) else 1.02)
    for haul in sorted(hauls, key=added_time, reverse=True):
        roomy = np.flatnonzero(times + added_time(haul) <= hopeful)
        for index in roomy[np.argsort(-times[roomy], kind="stable")]:
            longer = _with_haul(problem, rounds[index].hauls, haul, rounds[index].capacity)
            if longer is not None and longer.time <= problem.shift:
                rounds[index], times[index] = longer, longer.time
                break
        else:
            opened = _open_rounds(problem, haul, trucks, problem.shift)
            rounds += opened
            times = np.append(times, [round_.time for round_ in opened])
    return rounds


def _with_haul(
    problem: Problem, hauls: tuple[Haul, ...], haul: Haul, capacity: int
) -> Round | None:
    if haul.load > capacity:
        return None
    orders = (*hauls, haul), (haul, *hauls)
    return min((make_round(problem, order, capacity) for order in orders), key=lambda r: r.time)


def _open_rounds(problem: Problem, haul: Haul, trucks: Iterator[int], shift: int) -> list[Round]:
    capacity = next(trucks)
    whole = _with_haul(problem, (), haul, capacity)
    if whole is not None and whole.time <= shift:
        return [whole]
    return _pour(Tour(problem, haul), itertools.chain([capacity], trucks), shift)


def _pour(tour: Tour, trucks: Iterator[int], shift: int) -> list[Round]:
    rounds = []
    while not tour.finished:
        capacity = next(trucks)
        rounds.append(tour.top_up((), capacity, shift) or tour.take_one(capacity))
    return rounds


def fill(
    problem: Problem, hauls: Sequence[Haul], capacities: list[int], level: int
) -> list[Round] | None:
    """Rounds of at most `level` time for these trucks, or None if the work does not fit.

    Far trips stay whole, since each further trip there costs most. The near ones are joined and
    cut to fill what time is left. With `compact`, all are, so that a truck's trips adjoin.
    """
    trucks = len(capacities)
    kept: list[tuple[Haul, ...]] = [()] * trucks
    times, limits = np.zeros(trucks, np.int64), np.array(capacities)
    loose, useful = [], 2 * problem.unload_time + level // 12
    for haul in sorted(hauls, key=lambda haul: -problem.remoteness[haul.services >> 1].mean()):
        index = int(np.where(limits >= haul.load, times, level).argmin())
        longer = _with_haul(problem, kept[index], haul, capacities[index])
        left = level - longer.time if longer else -1
        # Time too short for a useful trip would be lost, so such a haul is cut to fit instead.
        if problem.compact or longer is None or left < 0 or level // 100 < left < useful:
            loose.append(haul)
        else:
            kept[index], times[index] = longer.hauls, longer.time
    if not loose:
        return [
            make_round(problem, *pair) for pair in zip(kept, capacities, strict=True) if pair[0]
        ]
    tour = Tour(problem, chain(problem, loose))
    roomiest_first, rounds = np.argsort(times, kind="stable").tolist(), []
    while roomiest_first:  # the farther a trip goes, the fuller it should be
        index = roomiest_first.pop(int(tour.share_farther() * (len(roomiest_first) - 1)))
        rounds.append(tour.top_up(kept[index], capacities[index], level))
    return [round_ for round_ in rounds if round_] if tour.finished else None


def fewest_rounds(problem: Problem, hauls: Sequence[Haul]) -> list[Round]:
    """The fewest trucks found for the work, cutting trips where that saves one."""
    assert problem.shift is not None
    best = pack(problem, hauls)
    too_few = max(0, sum(added_time(haul) for haul in hauls) * 98 // 100 - 1) // problem.shift
    enough = len(best) + problem.compact
    while too_few + 1 < enough:
        trucks = (too_few + enough) // 2
        rounds = fill(
            problem, hauls, list(itertools.islice(payloads(problem.fleet), trucks)), problem.shift
        )
        if rounds is None:
            too_few = trucks
        else:
            best, enough = rounds, len(rounds)
    return best


def even_rounds(
    problem: Problem, hauls: Sequence[Haul], capacities: list[int], ceiling: int
) -> list[Round] | None:
    """Like `fill`, at the lowest level up to `ceiling` that takes all the work."""
    best = fill(problem, hauls, capacities, ceiling)
    floor = sum(haul.time for haul in hauls) // len(capacities)
    for _ in range(LEVEL_STEPS if best else 0):
        level = (floor + ceiling) // 2
        rounds = fill(problem, hauls, capacities, level)
        if rounds is None:
            floor = level
        else:
            best, ceiling = rounds, level
    return best


def on_largest_trucks(problem: Problem, rounds: Sequence[Round]) -> list[Round]:
    """The search may have emptied a large truck. Using it anyway lets all days share one fleet."""
    by_size = sorted(rounds, key=lambda one: -one.capacity)
    return [
        one._replace(capacity=kg) for one, kg in zip(by_size, payloads(problem.fleet), strict=False)
    ]
