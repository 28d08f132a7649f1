"""The tuning constants of the search. One set serves all problems."""

import math
from typing import NamedTuple


class Tuning(NamedTuple):
    # Ruin and recreate
    mean_removed: float = 15.0
    longest_string: int = 10
    keep_middle: float = 0.4
    """The chance that a string's middle stays in place."""
    cut_again: float = 0.2
    """The chance that a trip is cut twice in a step; long trips pass a place twice."""
    blink: float = 0.01
    """The chance that a position is overlooked."""
    neighbours: int = 32
    """Listed for each end of a task."""
    insertion_neighbours: int = 6
    """Of those, how many placed ones an insertion looks beside."""
    wide: float = 3.0
    """An empty drive this many times the mean is a wide cut."""
    wide_tries: int = 6
    """Wide cuts that an insertion tries."""

    # Cut and reconnect
    reconnections: float = 30.0
    """Tries for each step of ruin and recreate."""
    seek_gaps: float = 0.75
    gap_draws: int = 3
    """The chance that a move's first cut is at the longest of so many empty drives."""
    wide_cut: float = 0.12
    """The chance that a move's second cut is a wide one, and then that its first is too."""
    both_wide: float = 0.5
    wide_loop: float = 0.4
    """The chance that a loop is spliced in at a wide cut."""
    second_cut: float = 0.25
    """The chance that an exchange stops short of the trips' ends."""
    longest_exchange: int = 16

    # Prices of overload and overtime
    batch: int = 100
    """Steps between two adjustments."""
    price_step: float = 0.22
    breaches: float = 1.2
    """How many trips should be over their limit at a time, and at most what share of them."""
    breach_share: float = 0.15
    least_price: float = 2.0
    """In times what room is really worth."""

    # Temperatures, in mean costs of a task and the empty drive to the next
    hot: float = 0.7
    warm: float = 0.3
    """Where the stages with shifts begin."""
    cold: float = 0.035
    border: float = 0.013
    compact_border: float = 0.17
    """The cost of a task's having another truck than one of its nearest."""
    many_shifts: int = 12
    """Fewer trucks have plain territories anyway, and pay for borders only with `compact`."""

    # Bundles
    bundles_in_trip: float = 16.0
    largest_bundle: float = 3.0
    """Mean sizes at the start of a cooling: a trip has at least so many, of at most so
    many tasks.
    """
    bundle_steps: float = 500.0
    """For each task. With more, bundles are smaller."""
    bundle_until: float = 0.8
    """How far through a cooling they have shrunk to their last size."""
    even_cuts: float = 0.25
    """In mean empty drives: what is added to each in drawing where bundles end."""
    bundled_reconnections: float = 70.0

    # Where a city's steps go
    focus: float = 3.0
    """How many times more go to the trips whose size is not yet settled."""
    settled_heat: float = 0.5
    """The share of a cooling's range through which full trips are reheated."""
    near_share: float = 0.35
    """Of the tasks: so many, nearest the tips, are cut afresh when trips go into shifts."""

    # Epochs, chains and groups
    epochs: int = 50
    least_epoch: int = 5
    """Steps for each bundle, so that building the groups stays the smaller part of the work."""
    least_job: int = 4_000
    """Steps for each chain, for the same reason."""
    chain_steps: float = 200.0
    """A further chain is started for every so many steps a task."""
    most_chains: int = 6
    last_chains: int = 2
    cull_from: float = 0.4
    cull_until: float = 0.8
    """How far through a cooling the worse chains drop out."""
    copy_from: float = 0.5
    split_every: float = 0.15
    split_until: float = 0.6
    merge_until: float = 0.7
    group_tasks: int = 600
    group_trips: int = 8
    """A group has at least so many tasks and trips, on average."""
    whole_tasks: int = 2500
    """Up to this many tasks, groups share one matrix."""

    short_trip: float = 15.0
    """Tasks. Below this mean size, the constants are scaled by `scaled`."""

    def scaled(self, mean_size: float, steps_per_task: float) -> "Tuning":
        """Short trips are a packing puzzle: room matters more than order, and moves cost more.

        Long ones are bundled unless steps are plentiful, which takes more heat, and in which whole
        stretches pay to move.
        """
        shortness = min(3.0, max(1.0, self.short_trip / mean_size))
        plenty = math.log(max(1.0, steps_per_task / self.bundle_steps))
        bundle = max(1.0, min(self.largest_bundle - 1.5 * plenty, mean_size / self.bundles_in_trip))
        bundled = (bundle - 1) / max(1e-9, self.largest_bundle - 1)
        reconnections = self.reconnections + bundled * (
            self.bundled_reconnections - self.reconnections
        )
        return self._replace(
            wide_tries=round(self.wide_tries * shortness**1.5),
            insertion_neighbours=round(self.insertion_neighbours * shortness**0.5),
            reconnections=reconnections / shortness,
            largest_bundle=bundle,
            hot=self.hot * shortness**0.7 * bundle**0.5,
            warm=self.warm * bundle**0.75,
            cold=self.cold * shortness**0.7 * bundle**0.5,
        )
