"""Searching layouts and assignments for the least life-cycle cost."""
