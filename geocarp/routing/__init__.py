"""Takes streets, waste and a fleet. Gives a `Problem`, and turns its solution into legs.

Only this package knows both the streets and the solvers.
"""
