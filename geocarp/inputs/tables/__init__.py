"""Takes a CSV, workbook, JSON or GIS file. Gives a `Table`, and what each column of it holds."""
