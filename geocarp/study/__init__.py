"""The feasibility study: scenarios, their costs and risks, and the report."""
