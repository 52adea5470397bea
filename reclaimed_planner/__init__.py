"""Plan reclaimed-water networks."""
