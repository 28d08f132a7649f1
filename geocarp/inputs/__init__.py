"""Takes what users type and save: options, tables, GIS files. Gives values and tables."""
