"""The import dialog, and the summary that follows it."""
