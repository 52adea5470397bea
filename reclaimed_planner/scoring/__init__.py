"""Limits, costs and comparison."""
