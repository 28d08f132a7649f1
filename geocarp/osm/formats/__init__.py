"""Takes a file of streets in any format, or an osmnx graph. Gives its objects to a `Collector`."""
