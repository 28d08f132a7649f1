"""Takes the `State` of a few trips. Gives it back annealed. All of it is compiled."""
