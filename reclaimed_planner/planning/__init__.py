"""Methods that lay, size and schedule pipes."""
