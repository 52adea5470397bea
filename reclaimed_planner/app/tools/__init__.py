"""The tools beside the map. A new one is a subclass of `Tool`, listed in `features/drawing.py`."""
