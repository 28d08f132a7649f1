"""Maps, route sheets and exports, drawn from the record of a plan and nothing else."""
