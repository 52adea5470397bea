"""Names for array types, and helpers for frozen values that hold arrays."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Objects = NDArray[np.object_]
XY = tuple[float, float]

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    """Lock an array, since caches and the undo history share it."""
    array.flags.writeable = False
    return array


def offsets_of(counts: Ints) -> Ints:
    """Where each of several runs starts when they are laid end to end, followed by the total."""
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)
