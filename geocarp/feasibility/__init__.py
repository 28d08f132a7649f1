"""Takes a study file. Gives each scenario's plan, costs and risks, and the report."""
