"""Shortest ways through a network, without ever holding a matrix of all of it."""
