"""From ways to the street table, its waste, and the routing problem on it."""
