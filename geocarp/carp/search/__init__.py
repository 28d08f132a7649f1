"""Simulated annealing that improves a solution. docs/methods.md describes the method."""
