"""A plan in other programs' formats. `export.py` chooses the writer."""
