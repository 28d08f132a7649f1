"""Proving a cost that no solution can beat."""
