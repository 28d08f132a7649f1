"""Takes the `PlanRecord` of trucks on streets. Gives its tables, summary, audit and plan.json."""
