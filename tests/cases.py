"""Real cities from the `shared` fixture's folder."""

from reclaimed_planner import build_project


def porto_alegre(shared, customers="customers.csv", roads="roads.gpkg"):
    folder = shared / "cases" / "porto-alegre"
    files = {"roads": roads, "plants": "plants.csv", "customers": customers, "terrain": "terrain.tif"}
    return build_project(
        **{key: folder / name for key, name in files.items()}, settings=folder / "settings.toml"
    ).project
