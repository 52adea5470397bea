"""The parts of the project file: the GeoPackage container, and the values of the model as its tables."""
