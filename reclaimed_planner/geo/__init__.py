"""Coordinate systems, ground levels and the road graph."""
