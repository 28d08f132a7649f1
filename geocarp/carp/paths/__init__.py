"""Takes arcs. Gives shortest ways between places, without ever holding a matrix of them all."""
