"""From a place or a file to ways, nodes and restrictions. The only code on the network."""
