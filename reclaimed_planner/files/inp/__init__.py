"""The steps from an EPANET input file to a project. `importing.py` takes them in turn."""
