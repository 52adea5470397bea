"""A plan in another program's format, chosen by the file's extension."""

from collections.abc import Callable, Mapping
from pathlib import Path

from reclaimed_planner.files.atomic import replacing
from reclaimed_planner.files.geojson_export import write_geojson
from reclaimed_planner.files.inp_export import write_inp
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.scoring.score import Score, verify_score

_WRITERS: Mapping[str, tuple[str, Callable[[Score, Path, int], None]]] = {
    ".inp": ("EPANET input file", write_inp),
    ".geojson": ("GeoJSON", write_geojson),
}
EXPORT_FORMATS: Mapping[str, str] = {extension: name for extension, (name, _) in _WRITERS.items()}


def export_plan(score: Score, path: str | Path, *, year: int | None = None) -> None:
    """Write the network as it stands in a year, the final one unless another is given, with its results."""
    path, horizon = Path(path), score.project.settings.horizon
    if path.suffix.lower() not in _WRITERS:
        raise InputError(f"{path.name}: the name must end in one of {', '.join(_WRITERS)}.")
    year = horizon.calendar[horizon.index(year)]
    with replacing(path) as scratch:
        _WRITERS[path.suffix.lower()][1](verify_score(score), scratch, year)
