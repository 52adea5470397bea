"""The GIS formats that GDAL reads."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import shapely

from reclaimed_planner.files.limits import MOST_FEATURES, check_features
from reclaimed_planner.files.reading.cells import as_cell
from reclaimed_planner.files.reading.choosing import choose_layer
from reclaimed_planner.files.reading.drawings import as_drawing
from reclaimed_planner.files.reading.layer import Cell, Layer, ReadOptions
from reclaimed_planner.files.reading.osm import read_osm
from reclaimed_planner.files.reading.roles import Role
from reclaimed_planner.files.reading.text import decode
from reclaimed_planner.model.errors import InputError

_SHAPE_WORDS = ("Point", "LineString", "Polygon")
_KML_DISPLAY = ("tessellate", "extrude", "visibility", "altitudeMode", "drawOrder", "icon")
_BYTE_FOR_BYTE = "ISO-8859-1"
_CODE_PAGE_BYTE = 29
_VAGUE_CODE_PAGES = (b"", b"\x00", b"\x03", b"\x57")  # none, or "ANSI", which programs write whatever the text is

_Columns = dict[str, Sequence[Cell]]


def read_vector(path: Path, role: Role, options: ReadOptions) -> Layer:
    from pyogrio.errors import CRSError, DataLayerError, DataSourceError

    try:
        with warnings.catch_warnings(action="ignore"):  # GDAL remarks on versions, measures and the like
            if path.suffix.lower() in (".osm", ".pbf"):
                return read_osm(path, role)
            if path.suffix.lower() == ".dxf":
                return as_drawing(_read(path, role, replace(options, layer=None)), path, role, options)
            return _read(path, role, options)
    except (CRSError, UnboundLocalError) as error:  # pyogrio raises the second for a .prj that is not UTF-8
        raise InputError(f"{path.name}: its coordinate system cannot be read.") from error
    except (DataLayerError, DataSourceError, UnicodeError, OSError) as error:
        cause = str(error).replace(str(path), path.name).split("; It might help")[0].rstrip(".")
        raise InputError(f"{path.name} is damaged, or is not in a format that can be read: {cause}.") from error


def _read(path: Path, role: Role, options: ReadOptions) -> Layer:
    import pyogrio

    shapes = {str(name): str(shape) for name, shape in pyogrio.list_layers(path)}
    words = ["Unknown", *(_SHAPE_WORDS[dimension] for dimension in role.dimensions)]
    fitting = [name for name, shape in shapes.items() if any(word in shape for word in words)]
    name = choose_layer(path.name, list(shapes), fitting, role, options.layer)
    source = path.name if len(shapes) == 1 else f"{path.name}, layer {name}"
    notes: tuple[str, ...] = ()
    if len(shapes) > 1:
        notes = (f"{path.name}: the {role.name} were read from the layer {name}.",)
    undeclared = path.suffix.lower() == ".shp" and (bool(options.encoding) or _hides_encoding(path))
    encoding = _BYTE_FOR_BYTE if undeclared else options.encoding
    info = pyogrio.read_info(path, layer=name, encoding=encoding)
    check_features(source, info["features"])
    most = MOST_FEATURES + 1 if info["features"] < 0 else None  # some formats are only counted by reading them
    meta, fids, wkb, values = pyogrio.raw.read(
        path, layer=name, encoding=encoding, force_2d=True, return_fids=True, max_features=most
    )
    check_features(source, len(fids))
    columns: _Columns = {str(heading): _cells(cells) for heading, cells in zip(meta["fields"], values, strict=True)}
    if undeclared:
        columns, guessed = _recoded(columns, source, options.encoding, role)
        notes += guessed
    columns = {heading: [as_cell(cell) for cell in cells] for heading, cells in columns.items()}
    if (info["fid_column"] or "").lower() == "id":  # GDAL keeps a table's key out of its columns
        columns = {"id": fids.tolist(), **columns}
    if path.suffix.lower() == ".kml" and all(str(cell).startswith(f"{name}.") for cell in columns.get("id", ())):
        columns.pop("id", None)  # a serial number that GDAL and QGIS give each placemark
    if path.suffix.lower() == ".kml":
        columns = {heading: cells for heading, cells in columns.items() if heading not in _KML_DISPLAY}
    geometry = None if wkb is None else shapely.from_wkb(wkb, on_invalid="ignore")
    rows = range(1, len(fids) + 1)
    return Layer(source, columns, rows, geometry, meta["crs"], row_word="feature", notes=notes)


def _cells(values: Any) -> list[Cell]:
    if values.dtype.kind == "f" and values.dtype.itemsize == 4:
        values = values.astype(str).astype(float)  # 0.1, rather than 0.10000000149
    return list(values.tolist())


def _hides_encoding(shapefile: Path) -> bool:
    companions = {each.suffix.lower(): each for each in shapefile.parent.iterdir() if each.stem == shapefile.stem}
    if ".cpg" in companions or ".dbf" not in companions:
        return False
    with companions[".dbf"].open("rb") as table:
        return table.read(_CODE_PAGE_BYTE + 1)[_CODE_PAGE_BYTE:] in _VAGUE_CODE_PAGES


def _recoded(columns: _Columns, source: str, encoding: str | None, role: Role) -> tuple[_Columns, tuple[str, ...]]:
    """Text that was read byte for byte, in its real encoding."""
    every = dict.fromkeys(cell for cells in (list(columns), *columns.values()) for cell in cells)
    garbled = [cell for cell in every if isinstance(cell, str) and not cell.isascii()]
    if not garbled:
        return columns, ()
    text, notes = decode("\x1f".join(garbled).encode(_BYTE_FOR_BYTE), source, encoding, role.name)
    mended: dict[Any, str] = dict(zip(garbled, text.split("\x1f"), strict=True))
    return {mended.get(name, name): [mended.get(c, c) for c in cells] for name, cells in columns.items()}, notes
