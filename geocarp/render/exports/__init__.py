"""Takes a `PlanView`. Gives GeoJSON, GPX, KML, GeoPackage, CSV and a CARP instance."""
