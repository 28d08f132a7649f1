"""Ruin: cut strings of tasks out of the trips around one task.

After Christiaens and Vanden Berghe's string removals (Transportation Science, 2020).
"""

from geocarp.carp.search.kernels.chance import below, uniform
from geocarp.carp.search.kernels.edits import remove
from geocarp.carp.search.kernels.state import State
from geocarp.carp.search.kernels.tuning import Tuning
from geocarp.jit import subkernel


@subkernel
def _cut_string(state: State, tuning: Tuning, task: int, longest: int, removed: int) -> int:
    """Remove a string through the task, perhaps leaving its middle; returns the new total."""
    nodes, tasks = state.nodes, len(state.tasks)
    size = state.trips[nodes[task].trip].size
    length = 1 + below(state, min(size, longest))
    kept = 0
    if 1 < length < size and uniform(state) < tuning.keep_middle:
        kept = 1 + below(state, min(size - length, longest))
    kept_from = 1 + below(state, length - 1)
    for _ in range(below(state, length + kept)):
        if nodes[task].previous < tasks:
            task = nodes[task].previous
    for position in range(length + kept):
        if task >= tasks:
            break
        following = nodes[task].next
        if not kept_from <= position < kept_from + kept:
            state.loose[removed] = nodes[task].service
            remove(state, task)
            removed += 1
        task = following
    return removed


@subkernel
def ruin(state: State, tuning: Tuning) -> int:
    """Returns how many services were removed; they are at the front of `state.loose`."""
    step = state.status[0].step
    seed, rival = below(state, len(state.tasks)), below(state, len(state.tasks))
    if state.nodes[rival].gap > state.nodes[seed].gap:
        seed = rival
    most_strings = 4 * tuning.mean_removed / (1 + tuning.longest_string) - 1
    strings = 1 + int(uniform(state) * most_strings)
    removed, task = 0, seed
    for rank in range(2 * state.near.shape[1] + 1):
        if rank:
            task = state.near[2 * seed + (rank & 1), (rank - 1) >> 1] >> 1
        if not state.nodes[task].placed:
            continue
        trip = state.trips[state.nodes[task].trip]
        if trip.ruined_at == step and uniform(state) > tuning.cut_again:
            continue
        trip.ruined_at = step
        removed = _cut_string(state, tuning, task, tuning.longest_string, removed)
        strings -= 1
        if strings == 0:
            break
    return removed
