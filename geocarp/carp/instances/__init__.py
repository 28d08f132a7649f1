"""Takes a benchmark file or a networkx graph. Gives its `Problem`, and audits the solution."""
