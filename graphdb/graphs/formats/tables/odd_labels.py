"""This module looks for labels that betray a misreading."""

import re
import unicodedata
from contextlib import suppress

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft
from graphdb.graphs.formats.tables.cells import Row, column, number
from graphdb.graphs.formats.text import LineError
from graphdb.graphs.weights import MISSING

_SYNTAX = re.compile(r"<->|->|[→↔]|\w ?-- ?\w|^\*[A-Za-z]{4}|^<[/\w].*[>=]|:$|^[=:]=?$|^\.\.\.$|^\d+ +\d+( |$)|Edge\[")
_STRAY_BYTE = re.compile(r"\\x[89a-f][0-9a-f]")


def _error_at(draft: Draft, label: str, message: str) -> InputError:
    return LineError(next((link[-1] for link in draft.links if draft.index.get(label) in link[:2]), 0), message)


def check_plain_labels(draft: Draft) -> None:
    """Refuse labels with stray brackets or arrows, which are a sign of code or of a format that is not known."""
    for label in map(str, draft.index):
        text = label.replace("\x1b[", "")  # a terminal's colour code opens no bracket
        is_balanced = all(text.count(left) == text.count(right) for left, right in ("()", "[]", "{}"))
        if not is_balanced or _SYNTAX.search(label[:200]):
            advice = "put a tab between labels such as (0, 1); if it is a vertex, give --input-format edgelist"
            raise _error_at(draft, label, f"{label[:40]!r} does not look like a vertex; give one edge a line; {advice}")


def check_one_separator(rows: list[Row]) -> None:
    """Refuse rows such as "a b<TAB>2", whose first two cells make two ends and a weight when they are split again."""
    pairs = [row.cells[:2] for row in rows[:200]]
    parts = [re.split(r"[\s,;:|]+|(?<=\w)-(?=\w)", " ".join(pair)) for pair in pairs]
    has_weights = all(len(cells) == 3 and number(cells[2]) is not None for cells in parts[1:] or parts)
    if has_weights and column(rows, 0).isdisjoint(column(rows, 1)):
        has_inner_ends = not {cells[0] for cells in parts}.isdisjoint(cells[1] for cells in parts)
        if has_inner_ends or (len(column(rows, 0)) == len(rows) and number(pairs[-1][-1]) is not None):
            fault = f"{max(pairs[-1], key=len)[:40]!r} does not look like a vertex, but like two cells"
            advice = "separate all the cells of a row in one way, or if it is a vertex add the header source,target"
            raise LineError(rows[len(pairs) - 1].line, f"{fault}; {advice}")


def check_no_stray_word(draft: Draft) -> None:
    """Refuse a label that seems a missing value, or a word on the first or last row among numbered vertices."""
    words = [label for label in map(str, draft.index) if number(label) is None]
    are_few = len(words) <= 2 < len(draft.index) - len(words)
    are_codes = all(len(word) <= 3 and word.isupper() for word in words)  # NA may be Namibia
    for word in words if are_few else [word for word in words if word == "NA" and not are_codes]:
        lines = {line for *ends, _, _, line in draft.links if draft.index[word] in ends}
        if word.lower() in MISSING or lines in ({draft.links[0][-1]}, {draft.links[-1][-1]}):
            fault = "stands among numbered vertices" if are_few else "marks a missing value"
            advice = "start the line with #, or for a vertex give --input-format edgelist"
            raise LineError(min(lines), f"{word[:40]!r} {fault}; {advice}")


def check_one_encoding(draft: Draft) -> None:
    """Refuse labels in two encodings, which would split a vertex in two."""
    accented = [label for label in map(str, draft.index) if not label.isascii() and not _STRAY_BYTE.search(label)]
    for label in map(str, draft.index) if accented else ():
        is_garbled = False  # UTF-8 that was once read as a code page
        with suppress(UnicodeError):
            is_garbled = not label.isascii() and label.encode("cp1252").decode() in draft.index
        if is_garbled or _STRAY_BYTE.search(label):
            raise _error_at(draft, label, f"{label[:40]!r} is in another encoding than other labels; save all as UTF-8")


def note_lookalikes(draft: Draft) -> None:
    """Add a note to the draft on the first two labels that are probably one name. They stay two vertices."""
    seen: dict[object, str] = {}
    for label in map(str, draft.index):
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".")
        if re.search("[a-z]{3}", skeleton := _STRAY_BYTE.sub("?", plain)):  # one name, in two code pages
            plain = skeleton
        value = number(plain)
        if (other := seen.setdefault(plain if value is None or not value.is_integer() else value, label)) != label:
            draft.notes[f"{other!r} and {label!r} are taken for two vertices"] = 0
            return
