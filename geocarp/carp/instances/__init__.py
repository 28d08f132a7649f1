"""Benchmark instances and plain graphs: reading, encoding, auditing and writing them."""
