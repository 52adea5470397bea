"""Plans side by side: a table, charts and maps."""
