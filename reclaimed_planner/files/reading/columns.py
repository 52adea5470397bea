"""Guessing which heading holds which column, and in what unit."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache

from reclaimed_planner.files.reading.layer import Cell, Findings, Layer
from reclaimed_planner.files.reading.roles import COORDINATE, Column, Role, Unit
from reclaimed_planner.files.spelling import closest, suggestion
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.words import listed

_REMARK = re.compile(r"\s*[(\[].*[)\]]\s*$")
_FILLER = re.compile(r"(?<=[\W_])(?:per|in)(?=[\W_]+[^\W_])")  # a last "in" is inches


@dataclass(frozen=True)
class Choice:
    heading: str
    unit: Unit | None = None
    """`None` where the heading names none."""


Choices = Mapping[str, Choice]
"""The heading chosen for each column of a role, by the column's name."""


def guess_columns(layer: Layer, role: Role, findings: Findings) -> dict[str, Choice]:
    choices: dict[str, Choice] = {}
    for column in role.columns:
        ranked = _asked(layer, column) if column.name in layer.options.columns else _candidates(layer, column)
        if not ranked:
            continue
        rank, choice = ranked[0]
        unit = layer.options.units.get("x" if column.name == "y" else column.name)
        if unit and not (column.units is COORDINATE and layer.geometry is not None):
            choice = Choice(choice.heading, unit_named(unit, column.units, layer.source))
        rivals = [other.heading for other_rank, other in ranked if other_rank == rank]
        if len(rivals) > 1:
            findings.problems.append(
                f"{layer.source}: the columns {' and '.join(rivals)} could each be {column.name}. "
                f"Choose one, as in --column {role.name}.{column.name}={_quoted(rivals[0])}."
            )
        if column.units not in ((), COORDINATE) and choice.unit is None and _REMARK.search(_folded(choice.heading)):
            findings.problems.append(
                f"{layer.source}, column {choice.heading}: the unit is not known. "
                f"With --unit {role.name}.{column.name}=UNIT, give one of {', '.join(u.label for u in column.units)}."
            )
        choices[column.name] = choice
    return choices


def unit_named(text: str, units: Sequence[Unit], source: str) -> Unit:
    for unit in units:
        if _key(text) in (_key(unit.label), *unit.spellings.split()):
            return unit
    choice = f"Use one of {', '.join(unit.label for unit in units)}." if units else "That column takes none."
    raise InputError(f"{source}: the unit {text!r} is not known. {choice}")


def report_columns(layer: Layer, role: Role, choices: Choices, findings: Findings) -> None:
    """Say which columns are missing, which were taken for what, and which are not used."""
    used = {choice.heading for choice in choices.values()}
    spare = [heading for heading in layer.columns if heading not in used and _is_filled(layer, heading)]
    for column in role.columns:
        choice = choices.get(column.name)
        if choice is not None:
            findings.notes += _how_read(layer, column, choice)
        elif column.required:
            findings.problems.append(
                f"{layer.source} has no column {column.name}. "
                + (_near_miss(column, spare) or f"Its columns are {listed(layer.columns) or 'none'}.")
                + f" --column {role.name}.{column.name}=HEADING chooses one."
            )
        elif hint := _near_miss(column, spare):
            findings.notes.append(f"{layer.source} has no column {column.name}. {hint}")
    if spare and len(role.columns) > 1:
        findings.notes.append(f"{layer.source}: columns not used: {listed(spare)}.")


def count_known(headings: Iterable[object], role: Role) -> int:
    """How many of a role's columns a row names, which tells the header from a title or from data."""
    texts = [heading for heading in headings if isinstance(heading, str) and len(heading) < 80]
    return sum(any(_match(text, column) for text in texts) for column in role.columns)


def _asked(layer: Layer, column: Column) -> list[tuple[int, Choice]]:
    """The heading that the user chose, with the unit that it ends in."""
    asked = layer.options.columns[column.name]
    if not asked:
        return []
    heading = asked if asked in layer.columns else next((h for h in layer.columns if _key(h) == _key(asked)), None)
    if heading is None:
        raise InputError(f"{layer.source} has no column {asked!r}. {suggestion(asked, layer.columns)}")
    endings = {_key(heading[gap.end() :]) for gap in re.finditer(r"[\s_(\[]", heading)}
    units = [unit for unit in column.units if endings & set(unit.spellings.split())]
    return [_match(heading, column) or (0, Choice(heading, units[0] if len(units) == 1 else None))]


def _quoted(heading: str) -> str:
    return heading if heading.isidentifier() else f'"{heading}"'


def _candidates(layer: Layer, column: Column) -> list[tuple[int, Choice]]:
    """Best first. KML has a blank column `id` beside its names, so a column that holds something is preferred."""
    found = sorted(filter(None, (_match(heading, column) for heading in layer.columns)), key=lambda pair: pair[0])
    found = [pair for pair in found if pair[1].heading not in layer.options.columns.values() or column.kind == "text"]
    if column.name == "area":  # in a GIS this is more often a polygon's size
        found = [pair for pair in found if not any(map(_has_fraction, layer.columns[pair[1].heading]))]
    return [pair for pair in found if _is_filled(layer, pair[1].heading)] or found


def _is_filled(layer: Layer, heading: str) -> bool:
    return any(cell not in (None, "") for cell in layer.columns[heading])


def _has_fraction(cell: Cell) -> bool:
    return isinstance(cell, float) and not cell.is_integer()


def _how_read(layer: Layer, column: Column, choice: Choice) -> list[str]:
    start = f"{layer.source}: {choice.heading}"
    if column.units is COORDINATE:
        return [] if _key(choice.heading) == column.name else [f"{start} was taken as {column.name}."]
    if column.units and choice.unit is None:
        return [f"{start} names no unit, and was taken as {column.units[0].label}."]
    if choice.unit is not None and choice.unit.factor != 1:
        return [f"{start} was converted from {choice.unit.label} to {column.units[0].label}."]
    return [] if _key(choice.heading) == _key(column.name) else [f"{start} was taken as {column.name}."]


def _near_miss(column: Column, spare: list[str]) -> str:
    stem = column.aliases.split()[0]
    like = closest(column.name, spare, cutoff=0.8) or next(
        (heading for heading in spare if len(stem) > 4 and stem in _key(heading)), None
    )
    units = f", with its unit ({', '.join(unit.label for unit in column.units)})" if column.units else ""
    return f"If {like} is meant, rename it{units}." if like else ""


def _match(heading: str, column: Column) -> tuple[int, Choice] | None:
    """How well a heading fits a column (less is better), and the choice that it makes."""
    key, bare = _key(heading), _key(_REMARK.sub("", _folded(heading)))
    if key == _key(column.name):
        return -1, Choice(heading, column.units[0] if column.units else None)
    for rank, alias in enumerate(column.aliases.split()):
        if not key.startswith(alias):
            continue
        for unit in column.units:
            if key[len(alias) :] in unit.spellings.split():
                return 2 * rank, Choice(heading, unit)
        # A remark in brackets is harmless after a number, but "Area (m²)" is not the name of an area.
        if key == alias or (bare == alias and column.kind != "text"):
            return 2 * rank + 1, Choice(heading)
    return None


def _folded(heading: str) -> str:
    return unicodedata.normalize("NFKC", heading).casefold()


@lru_cache(maxsize=4096)
def _key(heading: str) -> str:
    return re.sub(r"[\W_]+", "", _FILLER.sub("", _folded(heading)))
