"""Takes an undirected relaxation of a problem. Gives a cost that no solution can beat."""
