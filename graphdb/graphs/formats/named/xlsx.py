"""This module reads a sheet of an Excel workbook as the CSV file that it would be saved as."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import chain
from typing import Any

from graphdb.errors import InputError, import_extra
from graphdb.graphs.formats.draft import Draft, Options
from graphdb.graphs.formats.limits import check_input_size
from graphdb.graphs.formats.tables.which_kind import read_text_table
from graphdb.graphs.formats.text import Text, parsing

_NO_WORKBOOK = "this is an archive, but no .xlsx workbook; unpack it, save the sheet as CSV, or save one .npy array"
_FEATURES = {
    "formulas": rb"<(\w+:)?f[ />]",
    "uncalculated": rb"""fullCalcOnLoad=["'](1|true)""",
    "merged": rb"<(\w+:)?mergeCell ",
    "hidden": rb"""<(\w+:)?(row|col) [^<>]*hidden=["'](1|true)""",
}
_NOTES = {"merged": "of merged cells, only the first has their value", "hidden": "hidden rows and columns are read too"}


def _workbook_features(data: bytes) -> set[str]:
    """Refuse an archive that is no sound workbook, and return the names of the _FEATURES that occur in it."""
    if b"xl/workbook.xml" not in data:
        raise InputError(_NO_WORKBOOK)
    found: set[str] = set()
    with parsing("Excel .xlsx"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_input_size(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            with archive.open(member) as stream:
                content = stream.read(member.file_size)
            if b"<!ENTITY" in content or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError(f"{member.filename} is not as Excel writes it")
            found |= {name for name, pattern in _FEATURES.items() if re.search(pattern, content)}
    return found


def _check_formulas(values: Any, formulas: Any, is_uncalculated: bool) -> None:
    """Refuse a formula with no stored value, or with 0 if `is_uncalculated`. The two sheets are one, loaded twice."""
    formulas.reset_dimensions()
    for stored, cell in zip(chain.from_iterable(values.rows), chain.from_iterable(formulas.rows), strict=True):
        is_empty = stored.value is None and stored.data_type != "str"
        if cell.data_type == "f" and (is_empty or (is_uncalculated and stored.value in (None, 0, "0"))):
            raise InputError(f"the formula in {cell.coordinate} has no value yet; recalculate the workbook and save it")


def _csv_lines(sheet: Any) -> Iterator[str]:
    """Yield the rows of a sheet as CSV. Excel stops a row at its last filled cell, so each is padded."""
    sheet.reset_dimensions()  # the declared ones may be wrong
    width = max(map(len, sheet.values), default=0)
    for row in sheet.values:
        cells = ["" if cell is None else " ".join(str(cell).split()) for cell in row]
        csv.writer(line := io.StringIO(), lineterminator="\n").writerow(row and cells + [""] * (width - len(row)))
        yield line.getvalue()


def read_workbook(data: bytes, kind: str | None, options: Options) -> list[Draft]:
    """Return the drafts in the sheet named like Edges, or else in the only filled one. `kind` is as in read_table."""
    features = _workbook_features(data)
    openpyxl = import_extra("openpyxl", "xlsx")
    with parsing("Excel .xlsx"), warnings.catch_warnings(action="ignore"):
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        named = [sheet for sheet in book.worksheets if re.fullmatch(r"edges|links|edge ?list", sheet.title, re.I)]
        sheets = ((sheet.title, Text(_csv_lines(sheet))) for sheet in named or book.worksheets)
        filled = ((title, text) for title, text in sheets if any(line.strip(',"\n') for line in text.chunks))
        first, second = next(filled, None), next(filled, None)
        if first and "formulas" in features:
            formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
            _check_formulas(book[first[0]], formulas[first[0]], "uncalculated" in features)
        others = [sheet.title for sheet in book.worksheets if named and sheet not in named and any(sheet.values)]
    if first and second:
        raise InputError(f"the sheets {first[0]!r} and {second[0]!r} both hold data; name the graph's sheet Edges")
    drafts = read_text_table(first[1], kind, options, ",") if first else []
    for draft in drafts:
        draft.form += " in a workbook"
        draft.asides += [f"sheet {title}" for title in others if title.lower() not in ("nodes", "vertices")]
        draft.notes |= {note: 0 for feature, note in _NOTES.items() if feature in features}
    return drafts
