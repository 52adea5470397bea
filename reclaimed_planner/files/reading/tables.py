"""Delimited text and spreadsheets."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import islice
from pathlib import Path
from typing import Any

from reclaimed_planner.files.limits import check_features, check_unzipped_size
from reclaimed_planner.files.reading.cells import Percentage, as_cell, as_text
from reclaimed_planner.files.reading.choosing import choose_layer
from reclaimed_planner.files.reading.columns import count_known
from reclaimed_planner.files.reading.layer import Cell, Layer, ReadOptions
from reclaimed_planner.files.reading.roles import Role
from reclaimed_planner.files.reading.text import decode, read_bytes
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.words import counted, listed

_SEPARATORS = ",;\t|"
_TOTALS = ("total", "totals", "grand total", "sum", "summe", "gesamt", "合計", "計")
_HEADER_WITHIN_ROWS = 40
_LONGEST_CELL = 2**31 - 1  # an outline in WKT can be far longer than the csv module expects

_Row = tuple[int, Sequence[Cell]]


def read_delimited(path: Path, role: Role, options: ReadOptions) -> Layer:
    text, notes = decode(read_bytes(path), path.name, options.encoding, role.name)
    if "\0" in text:
        raise InputError(f"{path.name} is not text: it holds a NUL character. Save it as CSV.")
    check_features(path.name, max(text.count("\n"), text.count("\r")) - 1)
    csv.field_size_limit(_LONGEST_CELL)
    separator = options.separator or _guess_separator(text, role)
    return _tabulate(path.name, list(_split(text, separator, path.name)), role, options, separator, notes)


def read_sheets(path: Path) -> dict[str, list[_Row]]:
    """Each sheet's rows, with their numbers."""
    try:
        data = read_bytes(path)
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_unzipped_size(path.name, sum(member.file_size for member in archive.infolist()))
        return _sheets(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets the errors of its zip and XML parsers through
        raise InputError(f"{path.name} is damaged, or is not an Excel workbook ({error}).") from error


def read_workbook(path: Path, role: Role, options: ReadOptions) -> Layer:
    sheets = read_sheets(path)
    known = {name: _find_header(rows, role, options)[1] for name, rows in sheets.items()}
    fitting = [name for name in sheets if known[name] == max(known.values())]
    name = choose_layer(path.name, list(sheets), fitting, role, options.layer)
    notes = (f"{path.name}: the {role.name} were read from the sheet {name}.",) if len(sheets) > 1 else ()
    return _tabulate(
        path.name if len(sheets) == 1 else f"{path.name}, sheet {name}", sheets[name], role, options, None, notes
    )


def _guess_separator(text: str, role: Role) -> str:
    lines = list(islice(io.StringIO(text, newline=None), _HEADER_WITHIN_ROWS))

    def merit(separator: str) -> tuple[int, int]:
        rows = [next(csv.reader([line[:4000]], delimiter=separator, skipinitialspace=True), []) for line in lines]
        known, width = max(((count_known(row, role), len(row)) for row in rows), default=(0, 0))
        # A lone column of WKT is full of commas that separate nothing.
        return known, width if width > 1 else int(separator == "\t")

    return max(_SEPARATORS, key=merit)


def _split(text: str, separator: str, source: str) -> Iterator[_Row]:
    padded_quote = re.compile(rf'(?<=[^"{re.escape(separator)}]") +(?={re.escape(separator)}|\r?$)', re.MULTILINE)
    lines = io.StringIO(padded_quote.sub("", text) if '" ' in text else text, newline=None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{source}, row {line}: a quotation mark is not closed, or text follows it.") from error


def _sheets(data: bytes) -> dict[str, list[_Row]]:
    from openpyxl import load_workbook

    with (
        warnings.catch_warnings(action="ignore"),  # about styles and extensions, which are not read
        closing(load_workbook(io.BytesIO(data), read_only=True, data_only=True)) as results,
        closing(load_workbook(io.BytesIO(data), read_only=True)) as formulas,
    ):
        return {sheet.title: _sheet_rows(sheet, formulas[sheet.title]) for sheet in results.worksheets}


def _sheet_rows(results: Any, formulas: Any) -> list[_Row]:
    for sheet in (results, formulas):
        sheet.reset_dimensions()  # some programs state a smaller size than they write
    return [
        (number, [_sheet_cell(*pair) for pair in zip(*both, strict=True)])
        for number, both in enumerate(zip(results.iter_rows(), formulas.iter_rows(), strict=True), start=1)
    ]


def _sheet_cell(result: Any, formula: Any) -> Cell:
    if result.value is None and result.data_type == "n":  # a formula that was never worked out is not a blank
        return as_cell(formula.value)
    if type(result.value) is int and re.fullmatch("00+", result.number_format or ""):
        return str(result.value).zfill(len(result.number_format))
    if type(result.value) in (int, float) and re.search("[0#] ?%", result.number_format or ""):
        return Percentage(result.value)
    return as_cell(result.value)


def _find_header(rows: Sequence[_Row], role: Role, options: ReadOptions) -> tuple[int, int]:
    """The header's position, and how many columns of the role it names."""
    asked = set(options.columns.values()) - {""}
    merits = [
        (count_known(cells, role) + len(asked.intersection(cells)), _width(cells))
        for _, cells in rows[:_HEADER_WITHIN_ROWS]
    ] or [(0, 0)]
    best = max(merits)[0]
    if best == 0:
        return merits.index(max(merits)), 0
    return [known for known, _ in merits].index(best), best


def _tabulate(
    source: str, rows: list[_Row], role: Role, options: ReadOptions, separator: str | None, notes: tuple[str, ...]
) -> Layer:
    rows = [row for row in rows if _width(row[1])]
    if not rows:
        raise InputError(f"{source} is empty.")
    start = _find_header(rows, role, options)[0]
    header = rows[start][1]
    body = [row for row in rows[start + 1 :] if row[1] != header and not is_comment(row[1])]
    if body and is_total(body[-1][1]):
        body.pop()
    if skipped := sorted({number for number, _ in rows} - {number for number, _ in (rows[start], *body)}):
        notes += (f"{source}: skipped as a title, comment, total or repeated header: row {listed(skipped)}.",)
    width = len(header) if separator else max(len(cells) for _, cells in rows)
    problems = tuple(
        f"{source}, row {number} has {_width(cells)} cells, but the header has {width}. "
        f"A value that holds {separator!r} needs quotation marks."
        for number, cells in body
        if _width(cells) > width
    )
    body = [row for row in body if _width(row[1]) <= width]
    if separator and (short := [number for number, cells in body if len(cells) < _width(header)]):
        notes += (f"{source}: {counted(len(short), 'row')} ended early, and the rest is blank: row {listed(short)}.",)
    columns = _columns(header, [cells for _, cells in body], width)
    return Layer(source, columns, [number for number, _ in body], separator=separator, notes=notes, problems=problems)


def _columns(header: Sequence[Cell], body: list[Sequence[Cell]], width: int) -> dict[str, Sequence[Cell]]:
    columns: dict[str, Sequence[Cell]] = {}
    for index in range(width):
        heading = " ".join(as_text(header[index]).split()) if index < len(header) else ""
        cells = [row[index] if index < len(row) else None for row in body]
        while heading in columns:
            heading += "'"  # still the same heading to the guesser, which then asks which is meant
        if heading or _width(cells):
            columns[heading or f"(unnamed {index + 1})"] = cells
    return columns


def is_total(cells: Sequence[Cell]) -> bool:
    return next(as_text(cell) for cell in cells if cell not in (None, "")).casefold().rstrip(":") in _TOTALS


def is_comment(cells: Sequence[Cell]) -> bool:
    return isinstance(cells[0], str) and cells[0].startswith("#") and _width(cells) == 1


def _width(cells: Sequence[Cell]) -> int:
    """The number of cells up to the last that is not blank."""
    width = len(cells)
    while width and cells[width - 1] in (None, ""):
        width -= 1
    return width
