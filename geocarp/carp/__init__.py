"""Takes a capacitated arc routing `Problem` on arrays. Gives a `Solution`. No geography."""
