"""Takes a network, tasks, sites and trucks. Gives the `Problem`, and its trips and shifts."""
