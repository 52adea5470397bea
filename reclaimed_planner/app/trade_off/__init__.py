"""Plans from least construction to least energy, as a chart to choose from."""
