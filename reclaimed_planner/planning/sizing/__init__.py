"""Exact sizing: the cheapest diameters and yearly pump heads for a given tree."""
