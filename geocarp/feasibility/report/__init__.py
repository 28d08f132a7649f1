"""Takes a study's results. Gives the report, the workbook and the CSV."""
