"""Takes a `PlanView`. Gives a printable route sheet for each shift."""
