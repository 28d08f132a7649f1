"""Takes a `PlanView`. Gives the interactive map, as one page."""
