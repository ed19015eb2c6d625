"""This module serves the explorer on the loopback address."""

import errno
import logging
import socket
from collections.abc import Callable
from pathlib import Path

import waitress

from graphdb.errors import GraphdbError, InputError
from graphdb.explorer.app import make_app
from graphdb.explorer.site import open_site
from graphdb.graphs.formats.recognise import LOG
from graphdb.progress import Progress

_THREADS = 12  # a browser asks for six things at a time, and a few slow ones may be running
_SIZES = {"max_request_body_size": 1, "max_request_header_size": 2**21}  # an address can hold seven pasted graphs


def listen(port: int) -> socket.socket:
    if not 0 <= port < 2**16:
        raise InputError(f"the port must be from 0 to 65535, not {port}")
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError as error:
        problem = "is in use" if error.errno == errno.EADDRINUSE else "is not open to this user"
        raise GraphdbError(f"port {port} {problem}; give another --port, or 0 for any free one") from error


def serve(path: Path, port: int, progress: Progress, announce: Callable[[str], None]) -> None:
    """Serve the database until an interrupt. `announce` gets the address once requests are accepted."""
    logging.getLogger("waitress").setLevel(logging.ERROR)
    LOG.setLevel(logging.ERROR)  # the page says how a graph was read
    with listen(port) as listener, open_site(path, progress) as site:
        server = waitress.create_server(make_app(site), sockets=[listener], threads=_THREADS, **_SIZES)
        announce(f"http://127.0.0.1:{listener.getsockname()[1]}/")
        server.run()
    raise KeyboardInterrupt  # waitress swallows the one that ends it
