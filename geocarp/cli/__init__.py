"""Takes a command line. Gives calls of the pipelines, and their results on the terminal."""
