"""This module writes streams of rows as CSV, JSON, JSON Lines, graph6 and Parquet."""

import csv
import io
import json
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any, TextIO

from graphdb.errors import InputError, import_extra
from graphdb.store.files import replacing
from graphdb.store.results import Rows, column_type

_SUFFIXES = {".ndjson": "jsonl", ".g6": "graph6", ".pq": "parquet"}
_PARQUET_GROUP = 65_536
_NOT_JSON = {"NaN", "Infinity", "-Infinity"}


def _write_in_blocks(pieces: Iterator[str], out: TextIO) -> None:
    """Write the pieces in blocks, since stdout may be unbuffered."""
    while block := "".join(islice(pieces, 500)):
        out.write(block)


def write_csv(rows: Rows, out: TextIO) -> None:
    for batch in chain([[rows.columns]], rows.batches):
        csv.writer(block := io.StringIO(), lineterminator="\n").writerows(batch)
        out.write(block.getvalue())


def _rows_as_json_objects(rows: Rows) -> Iterator[str]:
    keys: list[str] = []
    for column in rows.columns:  # SQL allows a name twice, and an object does not
        keys.append(f"{column}:{len(keys)}" if column in keys else column)
    template = "{" + ", ".join(json.dumps(key).replace("%", "%%") + ": %s" for key in keys) + "}"
    for batch in rows.batches:
        columns = map(_json_column, zip(*batch, strict=True))
        yield from (template % texts for texts in zip(*columns, strict=True))


def _json_column(values: Sequence[Any]) -> list[str]:
    """Return each value as JSON. One call of the encoder for a whole column is faster than one for each row."""
    if set(map(type, values)) & {list, tuple, dict}:
        return list(map(json.dumps, values))
    # An encoded scalar never holds a line break.
    texts = json.dumps(values, separators=("\n", ":"), default=bytes.hex)[1:-1].split("\n")
    return [("null" if text in _NOT_JSON else text) for text in texts] if _NOT_JSON.intersection(texts) else texts


def write_json(rows: Rows, out: TextIO) -> None:
    out.write("[")
    _write_in_blocks((f"{',' if index else ''}\n{text}" for index, text in enumerate(_rows_as_json_objects(rows))), out)
    out.write("\n]\n")


def write_json_lines(rows: Rows, out: TextIO) -> None:
    _write_in_blocks((f"{text}\n" for text in _rows_as_json_objects(rows)), out)


def write_graph6(rows: Rows, out: TextIO) -> None:
    column = rows.columns.index("graph6")
    _write_in_blocks((f"{row[column]}\n" for row in rows), out)


TEXT_WRITERS: dict[str, Callable[[Rows, TextIO], None]] = {
    "csv": write_csv,
    "json": write_json,
    "jsonl": write_json_lines,
    "graph6": write_graph6,
}
FORMATS = (*TEXT_WRITERS, "parquet")


def _as_floats(values: Sequence[Any]) -> Sequence[Any]:
    """Return a column with its integers as floats and None kept, since Arrow refuses to round past 2^53."""
    if int not in set(map(type, values)):
        return values
    return [None if value is None else float(value) for value in values]


def arrow_schema(columns: Sequence[str]) -> Any:
    """Return the columns' Arrow types. They come from the declaration, since a whole batch of a column can be NULL."""
    arrow = import_extra("pyarrow", "parquet")
    types = {str: arrow.string(), float: arrow.float64(), int: arrow.int64()}
    return arrow.schema([(column, types[column_type(column)]) for column in columns])


def arrow_table(rows: Rows) -> Any:
    values = list(zip(*rows, strict=True)) or [() for _ in rows.columns]
    columns = [_as_floats(v) if column_type(name) is float else v for name, v in zip(rows.columns, values, strict=True)]
    return import_extra("pyarrow", "parquet").table(columns, schema=arrow_schema(rows.columns))


def _write_parquet(rows: Rows, path: Path) -> None:
    remaining = iter(rows)
    with import_extra("pyarrow.parquet", "parquet").ParquetWriter(path, arrow_schema(rows.columns)) as writer:
        while group := list(islice(remaining, _PARQUET_GROUP)):
            writer.write_table(arrow_table(Rows(rows.columns, [group])))


def export_rows(rows: Rows, target: Path, kind: str | None) -> int:
    """Replace `target` with the rows, and return their number. `kind` is the format; if None, the suffix decides."""
    suffix = target.suffix.lower()
    kind = kind or _SUFFIXES.get(suffix, suffix[1:])
    if kind not in FORMATS:
        raise InputError(f"cannot tell the format of {target}: give --format, one of {', '.join(FORMATS)}")
    if kind == "graph6" and "r" in rows.columns and "edges" not in rows.columns:
        raise InputError("a graph6 file holds graphs only, not their values")
    count = 0

    def counted_batches() -> Iterator[list[Any]]:
        nonlocal count
        for batch in rows.batches:
            count += len(batch)
            yield batch

    with replacing(target) as draft:
        if kind == "parquet":
            _write_parquet(Rows(rows.columns, counted_batches()), draft)
        else:
            with draft.open("w", encoding="utf-8", newline="") as out:
                TEXT_WRITERS[kind](Rows(rows.columns, counted_batches()), out)
    return count
