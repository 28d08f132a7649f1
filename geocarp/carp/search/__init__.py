"""Takes shifts and a budget. Gives better shifts, by simulated annealing: see docs/methods.md."""
