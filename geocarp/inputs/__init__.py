"""Readers for what users type and save: text, coordinates, tables and GIS files."""
