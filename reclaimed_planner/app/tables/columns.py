"""How a table is declared. The bottom tabs and the properties panel both read these declarations."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from reclaimed_planner.app.document import Document
from reclaimed_planner.app.items import Item
from reclaimed_planner.model.arrays import Floats
from reclaimed_planner.model.units import Quantity, Units


@dataclass(frozen=True)
class Column:
    title: str
    """`{year}` stands for the year shown."""
    values: Callable[[Document], Sequence[Any] | Floats]
    """The whole column in stored units, with `None` or NaN for no value."""
    quantity: Quantity | None = None
    tip: str = ""
    decimals: int | None = None

    def name(self, document: Document) -> str:
        return self.title.format(year=document.year)

    def heading(self, document: Document) -> str:
        return self.name(document) + (f"\n({document.units.label(self.quantity)})" if self.quantity else "")

    def read(self, document: Document) -> list[Any]:
        values = self.values(document)
        listed = values.tolist() if isinstance(values, np.ndarray) else values
        return [None if isinstance(value, float) and not math.isfinite(value) else value for value in listed]

    def text(self, value: Any, units: Units, *, with_unit: bool = False) -> str:
        if self.quantity is None:
            return "–" if value is None else str(value)
        return (units.text if with_unit else units.number)(self.quantity, value, decimals=self.decimals)


@dataclass(frozen=True)
class Table:
    rows: Callable[[Document], Sequence[Item]]
    """The item that each row selects."""
    columns: tuple[Column, ...]
    empty: str
    """What to say in place of no rows."""
