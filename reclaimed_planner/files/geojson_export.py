"""A plan in one year as GeoJSON."""

import json
from pathlib import Path

import numpy as np

from reclaimed_planner.files.results import Record, node_records, pipe_records
from reclaimed_planner.geo.crs import transform_xy
from reclaimed_planner.scoring.score import Score


def write_geojson(score: Score, path: Path, year: int) -> None:
    """In longitude and latitude, as RFC 7946 asks. A local grid has none, and keeps its metres."""
    network, crs = score.network, score.project.crs
    built = np.flatnonzero(network.built <= score.project.settings.horizon.index(year))
    pipes, places = pipe_records(score, year), transform_xy(network.node_xy, crs, "EPSG:4326").tolist()
    shown = {*range(network.customer_nodes.stop), *network.start[built].tolist(), *network.end[built].tolist()}
    features = [
        _feature("LineString", transform_xy(score.plan.pipes[row].route.xy, crs, "EPSG:4326").tolist(), pipes[row])
        for row in built
    ] + [_feature("Point", places[row], node) for row, node in enumerate(node_records(score, year)) if row in shown]
    about = {"name": score.plan.name, "year": year, "feasible": score.feasible}
    text = json.dumps({"type": "FeatureCollection", **about, "features": features}, ensure_ascii=False)
    path.write_text(text, encoding="utf-8")


def _feature(shape: str, coordinates: object, record: Record) -> Record:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": {"kind": "pipe"} | record}
