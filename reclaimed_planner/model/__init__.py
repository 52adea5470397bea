"""Frozen values, and edits as functions that return a new value."""
