"""Everything that can stand for a graph: a string, a file, standard input, a family or a networkx graph."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, TypeAlias

from graphdb.errors import InputError, located
from graphdb.graphs import families, graph6
from graphdb.graphs.formats.recognise import FORMATS, read_stream
from graphdb.graphs.graph import Graph

if TYPE_CHECKING:
    import networkx

GraphLike: TypeAlias = "Graph | str | bytes | os.PathLike[str] | networkx.Graph"


def _from_file(path: str, input_format: str | None) -> Iterator[Graph]:
    try:
        stream = open(path, "rb")  # noqa: SIM115 - only the opening may be reported as this error
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from error
    with stream:
        yield from read_stream(stream, path, input_format)


def _from_string(text: str) -> Graph:
    name = text if len(text) <= 40 else text[:37] + "..."
    if family := families.NOTATION.fullmatch(text):
        with located(name):
            return families.from_notation(family[1], family[2])
    if "." in text or "/" in text:
        raise InputError(f"{text}: no such file (and no graph6, whose characters are 63..126)")
    with located(f"{name!r} is no file, and no usable graph6 string"):
        return graph6.decode(text).named(name)


def _is_graph_string(text: str) -> bool:
    try:
        _from_string(text)
    except InputError:
        return False
    return True


def read_graphs(source: GraphLike | Iterable[GraphLike], input_format: str | None = None) -> Iterator[Graph]:
    """Every graph in one source, or in several.

    Args:
        source: a Graph, a networkx graph, a graph6 string, a family such as "star:5", a path, "-" for standard
            input, or an iterable of these.
        input_format: the format of the files; recognised by default.

    Returns:
        The Graphs, which are read as they are asked for.

    >>> [graph.n for graph in read_graphs(["ell:2,3", "Bw"])]
    [7, 3]
    """
    if input_format not in (None, *FORMATS):
        raise InputError(f"the input format must be one of {', '.join(FORMATS)}, not {input_format!r}")
    if isinstance(source, Graph):
        yield source
    elif isinstance(source, os.PathLike):
        yield from _from_file(os.fspath(source), input_format)
    elif isinstance(source, bytes):
        yield _from_string(source.decode(errors="replace").strip())
    elif isinstance(source, str):
        if source == "-":
            yield from read_stream(sys.stdin.buffer, "standard input", input_format)
        elif not os.path.exists(source) or (os.path.isdir(source) and _is_graph_string(source)):
            yield _from_string(source.strip())
        elif _is_graph_string(source):
            raise InputError(f"{source} is both a file and a graph; write ./{source} for the file, or rename it")
        else:
            yield from _from_file(source, input_format)
    elif hasattr(source, "is_multigraph") and hasattr(source, "nodes"):
        yield Graph.from_networkx(source)
    elif isinstance(source, Iterable) and getattr(source, "ndim", 1) == 1:
        for item in source:
            yield from read_graphs(item, input_format)
    else:
        raise InputError(
            f"a graph is a networkx graph, a graphdb.Graph, a string or a path, not {type(source).__name__}; "
            "convert edges with networkx.Graph, and a matrix with networkx.from_numpy_array"
        )


def as_graph(source: GraphLike, input_format: str | None = None) -> Graph:
    """The one graph in a source.

    Args:
        source, input_format: as for `read_graphs`.

    Returns:
        The Graph. None, or more than one, raises InputError.

    >>> as_graph("Bw").n
    3
    """
    graphs = list(islice(read_graphs(source, input_format), 2))
    if len(graphs) != 1:
        raise InputError(
            f"{graphs[1].name or 'a second graph'}: only one graph is wanted here" if graphs else "no graph"
        )
    return graphs[0]
