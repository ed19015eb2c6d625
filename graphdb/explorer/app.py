"""This module serves the explorer on the loopback address: it routes and guards requests, and shows failures."""

import errno
import logging
import re
import socket
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import waitress
from flask import Flask, Response, render_template, request
from jinja2 import StrictUndefined
from werkzeug.exceptions import Forbidden, HTTPException

from graphdb.drawing.svg import graph_svg
from graphdb.errors import GraphdbError, InputError, counted
from graphdb.explorer import addresses, charts, graph_text, wording
from graphdb.explorer.census_page import census_page
from graphdb.explorer.graph_page import graph_page
from graphdb.explorer.list_page import list_page, thumbnail
from graphdb.explorer.map_page import cell_example, map_page
from graphdb.explorer.site import CacheNotReadyError, Site, open_site
from graphdb.explorer.solvers import MAX_SOLVED_ORDER, SOLVE_SECONDS
from graphdb.graphs.families import FAMILIES
from graphdb.graphs.formats.recognise import LOG
from graphdb.moran.precision import SLOPE_ACCURACY
from graphdb.moran.process.model import INITS
from graphdb.moran.regimes import regime_signs
from graphdb.progress import Progress
from graphdb.store.selection import MEASURES

PAGES = {"/": census_page, "/graphs": list_page, "/map": map_page, "/example": cell_example, "/graph": graph_page}
# With any port, since a tunnel may change it.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:[0-9]{1,5})?", re.IGNORECASE)
_SECURITY_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}
_THREADS = 12  # a browser asks for six things at a time, and a few slow ones may be running
_SIZES = {"max_request_body_size": 1, "max_request_header_size": 2**21}  # an address can hold seven pasted graphs


class _TextResponse(Response):
    def set_data(self, value: bytes | str) -> None:
        """Set the body, with ? for each byte of a file's name that is not UTF-8."""
        super().set_data(value.encode(errors="replace") if isinstance(value, str) else value)


def _refuse_other_sites() -> Response | None:
    """Refuse with 403 a Host that is not local, and any request from another site that is not for a whole page."""
    if not _OWN_HOST.fullmatch(request.headers.get("Host", "")):  # a site could point its own name at this machine
        return Response("the explorer answers only to the Host 127.0.0.1 or localhost\n", 403, mimetype="text/plain")
    is_foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if is_foreign and request.headers.get("Sec-Fetch-Dest") != "document":  # it could set the solvers to work
        raise Forbidden("another site may link to the explorer, but not load it")
    return None


def _add_security_headers(response: Response) -> Response:
    response.headers.update(_SECURITY_HEADERS)
    return response


def _error_response(error: Exception) -> Response:
    waits = isinstance(error, CacheNotReadyError)
    if isinstance(error, HTTPException):
        status, error = error.code or 500, GraphdbError(error.description)
    else:
        status = 400 if isinstance(error, InputError) else 500
    if "format" in request.args:
        return _TextResponse(f"{error}\n", status, mimetype="text/plain")
    template = "entry.html" if request.path == "/graph" else "problem.html"
    return _TextResponse(render_template(template, error=error, waits=waits), 202 if waits else status)


def make_app(site: Site) -> Flask:
    app = Flask(__name__)
    app.response_class = _TextResponse
    app.jinja_options = {"undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.before_request(_refuse_other_sites)
    app.after_request(_add_security_headers)
    for kind in (HTTPException, GraphdbError):
        app.register_error_handler(kind, _error_response)
    for path, page in PAGES.items():
        app.add_url_rule(path, page.__name__, partial(page, site))

    def current_settings() -> Any:
        """Return the database's settings, read anew since the file may be replaced, or None if it cannot be read."""
        try:
            with site.database() as database:
                return database.settings
        except GraphdbError:
            return None

    app.context_processor(lambda: {"settings": current_settings(), "site": site})
    helpers = (addresses.link, addresses.pins, counted, regime_signs, graph_svg, thumbnail)
    app.jinja_env.globals.update(
        {helper.__name__: helper for helper in helpers},
        wording=wording,
        number=wording.number,
        charts=charts,
        graph_text=graph_text,
        FAMILIES=FAMILIES,
        INITS=INITS,
        MEASURES=MEASURES,
        MAX_PINS=addresses.MAX_PINS,
        MAX_SOLVED_ORDER=MAX_SOLVED_ORDER,
        SOLVE_SECONDS=SOLVE_SECONDS,
        SLOPE_ACCURACY=SLOPE_ACCURACY,
    )
    return app


def listen(port: int) -> socket.socket:
    if not 0 <= port < 2**16:
        raise InputError(f"the port must be from 0 to 65535, not {port}")
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        problem = "is in use" if error.errno == errno.EADDRINUSE else "is not open to this user"
        raise GraphdbError(f"port {port} {problem}; give another --port, or 0 for any free one") from error


def serve(path: Path, port: int, progress: Progress, announce: Callable[[str], None]) -> None:
    """Serve the database on 127.0.0.1 until interrupted, then raise KeyboardInterrupt. `announce` gets the URL."""
    logging.getLogger("waitress").setLevel(logging.ERROR)
    LOG.setLevel(logging.ERROR)  # the page says how a graph was read
    with listen(port) as listener, open_site(path, progress) as site:
        server = waitress.create_server(make_app(site), sockets=[listener], threads=_THREADS, **_SIZES)
        announce(f"http://127.0.0.1:{listener.getsockname()[1]}/")
        server.run()
    raise KeyboardInterrupt  # waitress swallows the one that ends it
