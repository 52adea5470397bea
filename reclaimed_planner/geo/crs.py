"""Moving coordinates between systems. Easting or longitude always comes first."""

from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from reclaimed_planner.model.arrays import Floats

if TYPE_CHECKING:
    from pyproj import Transformer


def transform_xy(xy: Floats, source: str | None, target: str | None) -> Floats:
    """Points as an (n, 2) array in another system. Where either system is `None` they stay as they are."""
    if source is None or target is None or source == target or not len(xy):
        return xy
    if len(xy) == 1:  # pyproj would take an array of one for a scalar, with a warning
        return np.array([_transformer(source, target).transform(*xy[0].tolist())])
    return np.column_stack(_transformer(source, target).transform(xy[:, 0], xy[:, 1]))


@lru_cache(maxsize=32)
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer  # a project on a local grid starts sooner without it

    return Transformer.from_crs(source, target, always_xy=True)
