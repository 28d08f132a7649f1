"""Every tuning constant of the search. One set serves all problems."""

from typing import NamedTuple


class Tuning(NamedTuple):
    # Ruin and recreate
    mean_removed: float = 17.0
    longest_string: int = 10
    keep_middle: float = 0.4
    cut_again: float = 0.2
    blink: float = 0.01
    neighbours: int = 20
    """Listed for each end of a task."""
    insertion_neighbours: int = 6
    wide_tries: int = 6
    wide: float = 3.0

    # Cut and reconnect
    reconnections: float = 30.0
    """Tries for each step of ruin and recreate."""
    wide_cut: float = 0.12
    both_wide: float = 0.5
    wide_loop: float = 0.4
    second_cut: float = 0.25
    longest_exchange: int = 16

    # Penalties
    breach_share: float = 0.15
    """How often a trip or shift should be found outside its limit."""
    price_step: float = 0.15
    least_price: float = 3.0
    batch: int = 100
    feasible_share: float = 0.5

    # Temperature, in mean costs of a task and the empty drive to it
    hot: float = 0.7
    warm: float = 0.3
    cold: float = 0.035

    # Organisation
    chains: int = 2
    epochs: int = 100
    least_epoch: int = 10
    split_every: float = 0.15
    share_from: float = 0.8
    first_cooling: float = 0.3
    ample_steps: float = 30000.0
    reheat: float = 0.6
    reheat_cold: float = 2.0
    reheat_steps: int = 100
    reheat_trips: float = 4.0
    whole_tasks: int = 2500
    group_tasks: int = 600
    group_trips: int = 8
    sharing: float = 0.5
    """What a further truck at a junction costs with `compact`, in the unit of temperature."""
