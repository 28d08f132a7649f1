"""Takes the tasks and the squads. Gives each task its day and its truck.

The solvers take one day's work of one squad in one zone: a *part*.
"""
