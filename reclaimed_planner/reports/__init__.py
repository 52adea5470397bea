"""What maps and reports look like, without Qt."""
