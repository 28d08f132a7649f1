"""Several chains on one problem, of which the better ones go on.

Which trip serves which part of town is settled early in a cooling, and mostly by luck. Many chains
try their luck; the work of those that drop out goes to the rest, for the fine detail.
"""

from collections.abc import Sequence
from typing import TypeVar

from geocarp.carp.search.kernels.tuning import Tuning

Chain = TypeVar("Chain")


def first_population(steps_per_task: float, tuning: Tuning) -> int:
    """As many as can each be cooled properly, and a multiple of the number that finish."""
    affordable = min(tuning.most_chains, int(steps_per_task / tuning.chain_steps))
    return tuning.last_chains * max(1, affordable // tuning.last_chains)


def survivors(
    chains: Sequence[Chain], costs: Sequence[float], population: int, done: float, tuning: Tuning
) -> list[Chain]:
    """The chains for the next epoch. Later on, the best also replaces the worst."""
    culled = (done - tuning.cull_from) / (tuning.cull_until - tuning.cull_from)
    if culled < 0:
        return list(chains)
    teams = population // tuning.last_chains
    size = tuning.last_chains * max(1, round(teams - culled * (teams - 1)))
    ranked = [chains[index] for index in sorted(range(len(chains)), key=costs.__getitem__)]
    return [ranked[0], *ranked][:size] if done > tuning.copy_from else ranked[:size]
