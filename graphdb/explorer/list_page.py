"""This module serves a selection of graphs, as drawings or as a download."""

import io
import os
import shlex
import tempfile
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

from flask import Response, render_template, send_file
from markupsafe import Markup

from graphdb.drawing.svg import graph_svg
from graphdb.errors import InputError, TooLargeError
from graphdb.explorer import addresses, filters
from graphdb.explorer.site import Site
from graphdb.graphs import graph6
from graphdb.moran.fitness import parse_fitness
from graphdb.store.cached_database import MAX_CACHED_ROWS, CachedDatabase
from graphdb.store.export import TEXT_WRITERS
from graphdb.store.selection import BoundedSelection
from graphdb.store.settings import number_text

PER_PAGE, MAX_PAGES = 24, 100
MAX_DOWNLOAD = MAX_CACHED_ROWS
DOWNLOADS = {"csv": ("csv", "text/csv"), "json": ("json", "application/json"), "graph6": ("g6", "text/plain")}


@lru_cache(2048)
def thumbnail(name: str) -> Markup:
    if graph6.order_of(name) > addresses.MAX_DRAWN_ORDER:
        return Markup("<p>Too large to draw.</p>")
    return Markup(graph_svg(graph6.decode(name), size=150, title=name))


def _shell_quoted(word: str) -> str:
    """Return the word quoted for a shell. If any character is unprintable, write all its bytes as $'..' escapes."""
    escapes = "".join(f"\\x{byte:02x}" for byte in os.fsencode(word))
    return shlex.quote(word) if word.isprintable() else f"$'{escapes}'"


def query_command(path: Path, selection: BoundedSelection) -> str:
    options = {
        "--db": path,
        "--order": selection.order,
        "--proved-regime": selection.proved_regime,
        "--regime": selection.regime,
        "-r": selection.r and number_text(parse_fitness(selection.r)),
        "--where": selection.where,
        "--limit": selection.limit,
        "--sort": selection.sort,
    }
    words = [_shell_quoted(str(word)) for option in options.items() if option[1] is not None for word in option]
    return " ".join(["graphdb query", *words, *(["--desc"] if selection.descending else [])])


def _count_graphs(selection: BoundedSelection, database: CachedDatabase) -> tuple[int, int]:
    """Return how many graphs pass the filters, and how many of those are within the limit."""
    passing = database.count(selection)
    return passing, passing if selection.limit is None else min(passing, selection.limit)


def _download(site: Site, selection: BoundedSelection, kind: str) -> Response:
    if kind not in DOWNLOADS:
        raise InputError(f"the format must be one of {', '.join(DOWNLOADS)}, not {kind!r}")
    if (count := site.ask(partial(_count_graphs, selection))[1]) > MAX_DOWNLOAD:
        command = f"{query_command(site.path, selection)} --format {kind}"
        raise TooLargeError(f"a download has at most {MAX_DOWNLOAD:,} graphs, not {count:,}; run: {command}")

    def write(database: CachedDatabase) -> Response:
        columns = selection.columns(database.settings)
        columns += (selection.sort,) if selection.sort and selection.sort not in columns else ()
        limited = replace(selection, limit=count)  # the cache takes only a selection with a limit
        # Whole before it is sent, so that a failure is never a short file.
        text = io.TextIOWrapper(tempfile.SpooledTemporaryFile(2**24), encoding="utf-8", newline="")  # noqa: SIM115
        TEXT_WRITERS[kind](database.select(limited, ["graph6"] if kind == "graph6" else columns), text)
        text.seek(0)
        name = f"{'graphs-partial' if database.caveats(selection) else 'graphs'}.{DOWNLOADS[kind][0]}"
        return send_file(text.detach(), DOWNLOADS[kind][1], as_attachment=True, download_name=name)

    return site.ask(write, is_slow=count > 5000)


def list_page(site: Site) -> str | Response:
    given = addresses.request_parameters((*addresses.SHARED, "sort", "desc", "limit", "page", "format"))
    selection, page = addresses.requested_selection(given), addresses.whole_parameter(given, "page")
    if "format" in given:
        return _download(site, selection, given["format"])
    if not 1 <= (page := 1 if page is None else page) <= MAX_PAGES:
        raise InputError(f"a list has the pages 1 to {MAX_PAGES}; for more, narrow it, turn it round or download it")
    start = (page - 1) * PER_PAGE

    def ask(database: CachedDatabase) -> dict[str, Any]:
        passing, count = _count_graphs(selection, database)
        if page > (pages := max(1, -(-count // PER_PAGE))):
            raise InputError(f"this list ends at page {pages}")
        columns = [*selection.columns(database.settings), selection.sort or "n"]
        found = database.page(selection, columns, start, min(count, start + PER_PAGE))
        rows = [dict(zip(columns, row, strict=True)) for row in found]
        counts = {"passing": passing, "count": count, "pages": min(pages, MAX_PAGES)}
        return filters.form_context(database, given, selection) | counts | {"rows": rows}

    return render_template(
        "list.html",
        **site.ask(ask),
        selection=selection,
        page=page,
        start=start,
        command=query_command(site.path, selection),
        downloads=DOWNLOADS,
        max_download=MAX_DOWNLOAD,
    )
