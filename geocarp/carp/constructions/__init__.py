"""Heuristics that build a first solution, trip by trip."""
