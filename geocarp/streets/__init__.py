"""Takes OSM's ways, an area and the user's choices. Gives the `StreetTable`."""
