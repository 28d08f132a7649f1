"""Takes a plan's record and tables, and nothing else. Gives the files that people read."""
