"""The map: what it shows, how it is painted and how the mouse works on it."""
