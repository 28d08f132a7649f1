import numpy as np

from geocarp.carp.instances.encoding import encode
from geocarp.carp.instances.instance import Edge, Instance
from geocarp.carp.model.pricing import make_shift, make_trips, total_cost
from geocarp.carp.shifts.merging import merge_light_shifts
from geocarp.carp.shifts.pairing import deal_again
from geocarp.carp.shifts.trading import trade
from geocarp.carp.shifts.windows import Window


def test_light_shifts_merge_by_swapping_trips_for_shorter_ones():
    """Days of 6, 6, 5 + 3 and 4 + 2 hours fit three shifts of 9 only after two swaps."""
    hours = [6, 6, 5, 3, 4, 2]
    loops = tuple(Edge(0, 0, length, length, 1, True) for length in hours)
    problem = encode(Instance("loops", loops, 1, 0, shift_limit=9))
    trips = make_trips(problem, [np.array([2 * task]) for task in range(6)])
    shifts = [make_shift(problem, trips[a:b], 1) for a, b in ((0, 1), (1, 2), (2, 4), (4, 6))]
    assert sorted(one.time for one in merge_light_shifts(problem, shifts)) == [8, 9, 9]


def test_trading_lets_the_trip_that_is_handiest_start_at_the_depot():
    """Depot 0, tip 9. One truck has both trips near the depot, the other both near the tip."""
    edges = [Edge(k, k + 1, 10, 10, 1, k in (0, 1, 7, 8)) for k in range(9)]
    edges = [edge._replace(demand=edge.required) for edge in edges]
    problem = encode(Instance("line", tuple(edges), 1, 0, (9,), shift_limit=1000))
    trips = make_trips(problem, [np.array([2 * task]) for task in range(4)])
    shifts = [make_shift(problem, trips[:2], 1), make_shift(problem, trips[2:], 1)]
    dealt = deal_again(problem, shifts, Window(0, 0, 1000), {}, np.random.default_rng(0))
    assert sorted(one.trips[0].services[0] // 2 for one in dealt) == [0, 1]
    assert (
        total_cost(trade(problem, shifts, Window(0, 0, 1000), {}, np.random.default_rng(0)))
        == 4 * 90 + 40 + 20
    )
