"""The steps from an EPANET input file to a project."""
