"""Takes OSM's tags and a truck. Gives where it may drive, and which turns are banned."""
