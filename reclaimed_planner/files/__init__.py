"""The project file, importers and exporters."""
