"""Takes a place, an area or a file. Gives a `Source`: ways, nodes, restrictions and the sites."""
