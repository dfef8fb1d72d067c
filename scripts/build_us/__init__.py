"""Rebuilds the tables of `builtin:us`. docs/us-network.md gives the method."""
