"""Four planning studies that decide on the plants themselves. See docs/studies.md."""
