"""An optional picture under the map, from a local image or a tile server."""
