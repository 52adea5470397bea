"""Real cities from the `shared` fixture's folder."""

from dataclasses import replace

from reclaimed_planner import build_project
from reclaimed_planner.files.reading.formats import read_layer
from reclaimed_planner.files.reading.layer import Layer
from reclaimed_planner.files.reading.roles import CUSTOMERS
from reclaimed_planner.files.reading.sources import Prepared


def porto_alegre(shared, customers="customers.csv", roads="roads.gpkg"):
    folder = shared / "cases" / "porto-alegre"
    files = {"roads": roads, "plants": "plants.csv", "customers": customers, "terrain": "terrain.tif"}
    return build_project(
        **{key: folder / name for key, name in files.items()}, settings=folder / "settings.toml"
    ).project


def monaco(shared):
    """Raw files, with an invented plant by the shore at Fontvieille and invented demands: 4 mm a day, at least 5 m³."""
    folder = shared / "cases" / "monaco"
    sites = read_layer(folder / "sites.gpkg", CUSTOMERS)
    demands = [max(round(0.004 * outline.area), 5) for outline in sites.geometry]
    works = Layer("works", {"id": ["Works"], "lon": [7.4195], "lat": [43.7290]}, [1])
    return build_project(
        roads=folder / "monaco.osm.gz",
        plants=Prepared(works),
        customers=Prepared(replace(sites, columns={**sites.columns, "demand_m3d": demands})),
        terrain=folder / "N43E007.hgt.zip",
        title="Monaco",
    ).project
