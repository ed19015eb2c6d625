"""This module reads the top of an edge list: its title, its header, and which columns are the ends of an edge."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Options
from graphdb.graphs.formats.tables.cells import ARROWS, Row, are_numbers, is_count, is_numbered, number
from graphdb.graphs.formats.text import LineError, quoted

# Databases decorate these names, as in :START_ID(Person) and ~end_node_id.
_PREFIX, _SUFFIX = r"(.*:|[~_])?", r"[ _.-]?(node|vertex|id)?([ _.-]?id)?(\(.*\))?"
_SOURCE = re.compile(rf"{_PREFIX}(source|src|from|start|origin|sender|actor|parent){_SUFFIX}", re.IGNORECASE)
_TARGET = re.compile(rf"{_PREFIX}(target|tgt|dst|dest|destination|to|end|receiver|recipient|child){_SUFFIX}", re.I)
_END_NAME = re.compile(
    rf"{_SOURCE.pattern}|{_TARGET.pattern}|(tail|head){_SUFFIX}"
    r"|(node|vertex|id|v|n|x)[ _.-]?[012abuv]|[uvij]|node|vertex|neighbou?r",
    re.IGNORECASE,
)
AMOUNT = re.compile(r".*(weight|value|count|freq|strength|score|visits|abundance).*|n|w|num|nbr|number", re.I)
ROW_NUMBER = re.compile(r"|unnamed(: 0| column 1)|index|idx|edge|edge[ _.]?id|row[ _.]?names|\.\.\.1", re.IGNORECASE)


class Layout(NamedTuple):
    header: list[str] | None
    body: list[Row]
    ends: Sequence[int]  # the source first
    weight: int | None  # if it was chosen


def _is_pair(first: str, second: str) -> bool:
    """Return whether two names differ only in a last 1 and 2, or A and B, and do not contain "weight"."""
    is_alike = first[:-1] == second[:-1] and "weight" not in first.lower()
    return is_alike and (first[-1:] + second[-1:]).lower() in ("12", "ab")


def end_columns(header: Sequence[str], guesses: list[str] | None = None) -> Sequence[int]:
    """Return the indices of the two columns of vertices, left first. A doubtful choice is added to `guesses`."""
    named = [column for column, name in enumerate(header) if _END_NAME.fullmatch(name)]
    if len(named) >= 2:
        return sorted(sorted(named, key=lambda k: header[k].lower() in ("start", "end"))[:2])  # which may be times
    free = [k for k, name in enumerate(header[:20]) if not ROW_NUMBER.fullmatch(name) and name.lower() != "weight"]
    pairs = [(a, b) for a, b in combinations(free[:3], 2) if _is_pair(header[a], header[b])]
    if guesses is not None and not pairs and sum(not AMOUNT.fullmatch(header[k]) for k in free) > 2:
        guesses.append(f"{quoted(header[k] for k in free[:2])} are taken for the ends, which --ends would settle")
    return pairs[0] if pairs else (free[0], free[1]) if len(free) >= 2 else (0, 1) if header[0] else (1, 2)


def names_the_ends(cells: Sequence[str]) -> bool:
    """Return whether two cells name the ends in words, as source and target do, and v1 and v2 do not."""
    return sum(bool(cell[1:] and not cell[-1].isdigit() and _END_NAME.fullmatch(cell)) for cell in cells[:20]) >= 2


def has_usual_names(header: Sequence[str]) -> bool:
    """Return whether two names are usual for an edge's ends, such as source or v1, or a third or later is "weight"."""
    return sum(bool(_END_NAME.fullmatch(name)) for name in header[:20]) >= 2 or "weight" in map(str.lower, header[2:20])


def without_title(rows: list[Row]) -> list[Row]:
    """Return the rows below any title. A title is known by the header under it, and shares no word with the table."""
    for at in range(min(len(rows) - 2, 8), 0, -1):
        header = rows[at].cells
        names = [header[column] for column in end_columns(header) if column < len(header)]
        if len(names) == 2 and has_usual_names(header) and max(map(len, header)) > 1:
            above = {cell for row in rows[:at] for cell in row.cells[:2] if cell and number(cell) is None}
            is_text = all(number(next(filter(None, row.cells))) is None for row in rows[:at])
            if is_text and all(above.union(names).isdisjoint(row.cells) for row in rows[at + 1 :]):
                return rows[at:]
    return rows


def _has_row_names(rows: list[Row], guesses: list[str]) -> bool:
    """Return whether rows start with a name that the header omits, as R's do. If unsure, add a guess or refuse."""
    first, rest = rows[0].cells, rows[1:]
    if len(first) < 2 or any(number(name) is not None for name in first):
        return False
    if any(len(row.cells) != len(first) + 1 or not set(first).isdisjoint(row.cells) for row in rest):
        return False
    names, seconds, lasts = ({row.cells[column] for row in rest} for column in (0, 1, -1))
    if len(names) < len(rest):
        return False
    if len(first) > 2 or not are_numbers(lasts) or all(row.is_quoted and is_count(row.cells[0]) for row in rest):
        return True
    are_alike = are_numbers(seconds) and all(map(is_count, seconds)) == all(map(is_count, lasts))
    if not (are_alike and all(map(is_count, names))):
        return False
    if names.isdisjoint(seconds) or any(row.cells[0] == row.cells[1] for row in rest):  # as edges, they make no sense
        return True
    if is_numbered(rest) and len(seconds) < len(rest):
        guesses.append("the first column is taken for row numbers, as the header has no name for it")
        return True
    raise LineError(rows[0].line, "the header names two columns of three; name the third id (first) or weight (last)")


def find_header(rows: list[Row], guesses: list[str], pair: Sequence[int] = ()) -> list[str] | None:
    """Return the column names if the first row is a header, or None. `pair` gives the ends; doubts join `guesses`."""
    first, rest = list(rows[0].cells), rows[1:]
    if not rest:
        return None
    if first in (["", "0", "1"], ["", "0", "1", "2"]):  # pandas, with its index and no names
        return [*first[:3], "weight"][: len(first)]
    if _has_row_names(rows, guesses):
        return ["", *first]
    columns = pair if pair[1:] else end_columns(first)
    if len(first) <= max(columns) or first[1] in ARROWS:
        return None
    names = [first[column] for column in columns]
    if any(number(name) is not None for name in names):
        return None
    others = [cell for column, cell in enumerate(first) if column not in columns]
    has_word_for_weight = any(re.match(r"(?!(nan?|inf|infinity|true|false)$)[^-+.\d]", cell, re.I) for cell in others)
    words = set(first) - {""}
    if has_word_for_weight and all(words.isdisjoint(row.cells) for row in rest):
        return first
    labels = {row.cells[column] for row in rest for column in columns if column < len(row.cells)}
    if labels & set(names):
        return None
    stems = {label.rstrip("0123456789") for label in labels if label[-1:].isdigit()}
    if all(_END_NAME.fullmatch(name) and name[:-1] not in stems - {""} for name in names):
        is_in_doubt = all(len(name) == 1 for name in names) and all(label.isalpha() for label in labels)
    elif not (is_in_doubt := are_numbers(labels)):
        return None
    if is_in_doubt:
        guesses.append(f"line {rows[0].line} is taken for a header, not an edge")
    return first


def find_layout(rows: list[Row], comments: str, options: Options, guesses: list[str]) -> Layout:
    """Return the header, body, and columns of the ends and weight, by options or the table. Doubts join `guesses`."""
    words = {wanted.lower() for wanted in options.columns if not is_count(wanted)}
    top = next((at for at, row in enumerate(rows[:-1][:10]) if words and words <= set(map(str.lower, row.cells))), None)
    rows, numbers = rows[top:], [max(0, int(end) - 1) for end in options.end_columns if is_count(end)]
    header = find_header(rows, guesses, numbers) if top is None else find_header(rows, []) or list(rows[0].cells)
    body = rows[:] if header is None else rows[1:]  # a copy, since read_edge_list changes it
    width, commented = max(len(row.cells) for row in body), re.findall(r"[^\s,;#%/]+", comments.rpartition("\n")[2])
    if len(commented) == width and (names_the_ends(commented[:2]) or words.intersection(map(str.lower, commented))):
        header = header or commented
    names = [*(header or ()), *(f"column {k + 1}" for k in range(len(header or ()), width))]
    places = {key: k for spell in (str.lower, str) for k, name in enumerate(names) for key in (spell(name), str(k + 1))}
    chosen = [places.get(wanted, places.get(wanted.lower(), -1)) for wanted in options.columns]
    pair, weight = chosen[: len(options.end_columns)], None if options.weight is None or chosen[-1] < 0 else chosen[-1]
    if not pair:
        others = ["weight" if k == weight else name for k, name in enumerate(header or ())]
        pair = list(end_columns(others, guesses)) if header else [k for k in range(3) if k != weight][:2]
        if pair[1] < len(others) and _TARGET.fullmatch(others[pair[0]]) and _SOURCE.fullmatch(others[pair[1]]):
            pair.reverse()
    if len({*pair, weight, -1}) < 4:
        raise InputError(f"--ends and --weight each need columns of their own; choose from {quoted(names)}")
    return Layout(header, body, pair, weight)
