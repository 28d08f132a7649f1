"""Takes a name or an area. Gives Nominatim's and Overpass's replies. Only this uses the network."""
