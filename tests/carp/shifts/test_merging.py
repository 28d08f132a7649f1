import numpy as np

from geocarp.carp.instances.encoding import encode
from geocarp.carp.instances.instance import Edge, Instance
from geocarp.carp.model.pricing import make_shift, make_trips
from geocarp.carp.shifts.merging import merge_light_shifts


def test_light_shifts_merge_by_swapping_trips_for_shorter_ones():
    """Days of 6, 6, 5 + 3 and 4 + 2 hours fit three shifts of 9 only after two swaps."""
    hours = [6, 6, 5, 3, 4, 2]
    loops = tuple(Edge(0, 0, length, length, 1, True) for length in hours)
    problem = encode(Instance("loops", loops, 1, 0, shift_limit=9))
    trips = make_trips(problem, [np.array([2 * task]) for task in range(6)])
    shifts = [make_shift(problem, trips[a:b], 1) for a, b in ((0, 1), (1, 2), (2, 4), (4, 6))]
    assert sorted(one.time for one in merge_light_shifts(problem, shifts)) == [8, 9, 9]
