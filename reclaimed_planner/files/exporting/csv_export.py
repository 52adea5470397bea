"""A plan in one year as one table, for a spreadsheet or a GIS."""

import csv
from pathlib import Path

import shapely

from reclaimed_planner.files.exporting.plan_layers import as_text, plan_layers
from reclaimed_planner.scoring.score import Score

_FORMULA_MARKS = ("=", "+", "-", "@", "\t", "\r", "\n")


def write_csv(score: Score, path: Path, year: int) -> None:
    """The column `kind` tells the rows apart. The byte-order mark makes Excel read it as UTF-8."""
    layers = plan_layers(score, year)
    shared = [field for field in layers[0].fields if all(field in layer.fields for layer in layers)]
    own = dict.fromkeys(field for layer in layers for field in layer.fields if field not in shared)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, [*shared[:2], *own, *shared[2:], "WKT"])
        writer.writeheader()
        for layer in layers:
            for record, shape in zip(layer.records, shapely.to_wkt(layer.shapes, rounding_precision=3), strict=True):
                writer.writerow({field: _cell(value) for field, value in record.items()} | {"WKT": shape})


def _cell(value: object) -> str:
    """An apostrophe keeps a spreadsheet from running a name as a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_MARKS) else as_text(value)
