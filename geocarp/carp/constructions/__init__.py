"""Takes a problem. Gives a first set of trips, by one of the classical heuristics."""
