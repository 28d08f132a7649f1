"""The record of a plan: trucks and trips on streets, its file format and its audit."""
