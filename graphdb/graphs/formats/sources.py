"""This module takes all that can stand for a graph: a string, a file, a family, a networkx graph or a matrix."""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, Unpack

from graphdb.errors import InputError, located
from graphdb.graphs import families, graph6
from graphdb.graphs.formats.accounting.finish import Interpretation, apply_options, finish
from graphdb.graphs.formats.draft import Options
from graphdb.graphs.formats.named.graph6_lines import interpret_graph6
from graphdb.graphs.formats.python_objects import draft_from_array, draft_from_networkx
from graphdb.graphs.formats.recognise import FORMATS, read_stream
from graphdb.graphs.graph import Graph

if TYPE_CHECKING:
    import networkx
    import numpy
    from scipy.sparse import sparray, spmatrix

GraphLike: TypeAlias = "Graph | str | bytes | os.PathLike[str] | networkx.Graph | numpy.ndarray | sparray | spmatrix"


class Reading(TypedDict, total=False):
    """These keywords are the options of `read_graphs` that say how to take a graph."""

    directed: bool
    undirected: bool
    unweighted: bool
    largest_component: bool
    ends: str | Sequence[str | int] | None
    weight: str | int | None
    repeats: str | None


def _interpret_file(path: str, input_format: str | None, options: Options) -> Iterator[Interpretation]:
    try:
        stream = open(path, "rb")  # noqa: SIM115 - only the opening may be reported as this error
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from error
    with stream:
        yield from read_stream(stream, path, input_format, options)


def _interpret_family_or_graph6(text: str, options: Options) -> Interpretation:
    name = text if len(text) <= 40 else text[:37] + "..."
    if family := families.NOTATION.fullmatch(text):
        with located(name):
            graph = families.from_notation(family[1], family[2])
        return Interpretation(apply_options(graph, options), "family")
    if (near := families.WITHOUT_COLON.fullmatch(text)) and near[1].lower() in families.FAMILIES:
        raise InputError(f"{name}: no such file; for the family, write {near[1]}:{near[2]}")
    if "." in text or "/" in text:
        raise InputError(f"{text}: no such file (and no graph6, whose characters are 63..126)")
    if options != Options() and graph6.is_well_formed(text):
        return interpret_graph6(text, name, options)
    with located(f"{name!r} is no file, and no usable graph6 string"):
        return Interpretation(apply_options(graph6.decode(text, name), options), graph6.kind_of(text))


def _is_family_or_graph6(text: str) -> bool:
    try:
        _interpret_family_or_graph6(text, Options())
    except InputError:
        return False
    return True


def interpret(source: Any, input_format: str | None, options: Options) -> Iterator[Interpretation]:
    """Yield each graph in one source or in several, with how it was understood, and give no warning."""
    if input_format not in (None, *FORMATS):
        raise InputError(f"the input format must be one of {', '.join(FORMATS)}, not {input_format!r}")
    if isinstance(source, Graph):
        yield Interpretation(apply_options(source, options), "Graph")
    elif isinstance(source, os.PathLike):
        yield from _interpret_file(os.fspath(source), input_format, options)
    elif isinstance(source, bytes):
        yield _interpret_family_or_graph6(source.decode(errors="replace").strip(), options)
    elif isinstance(source, str):
        if source == "-":
            yield from read_stream(sys.stdin.buffer, "standard input", input_format, options)
        elif not os.path.exists(source) or (os.path.isdir(source) and _is_family_or_graph6(source)):
            yield _interpret_family_or_graph6(source.strip(), options)
        elif _is_family_or_graph6(source):
            raise InputError(f"{source} is both a file and a graph; write ./{source} for the file, or rename it")
        else:
            yield from _interpret_file(source, input_format, options)
    elif hasattr(source, "is_multigraph") and hasattr(source, "nodes"):
        yield finish(draft_from_networkx(source), options, None)
    elif getattr(source, "ndim", 1) == 2 and hasattr(source, "dtype"):
        yield finish(draft_from_array(source), options, None)
    elif isinstance(source, Iterable) and getattr(source, "ndim", 1) in (1, 3):
        for item in source:
            yield from interpret(item, input_format, options)
    else:
        raise InputError(
            "a graph is a networkx graph, a NumPy or SciPy matrix, a graphdb.Graph, a string or a path, "
            f"not {type(source).__name__}; convert edges with networkx.Graph, and a matrix with numpy.array"
        )


def only_one(interpretations: Iterator[Interpretation]) -> Interpretation:
    """Return the only graph of a source, and refuse a source that has none or several."""
    first, second = next(interpretations, None), next(interpretations, None)
    if first and not second:
        return first
    raise InputError(f"{second.graph.name or 'the source'}: only one graph is wanted here" if second else "no graph")


def interpret_text(text: str, input_format: str | None = None, **reading: Unpack[Reading]) -> Interpretation:
    """Return the one graph in a file's content, and how it was understood. This opens no file and never warns."""
    stream = io.BytesIO(text.encode(errors="backslashreplace"))
    return only_one(read_stream(stream, "the text", input_format, Options(**reading)))


def read_graphs(
    source: GraphLike | Iterable[GraphLike],
    input_format: str | None = None,
    *,
    directed: bool = False,
    undirected: bool = False,
    unweighted: bool = False,
    largest_component: bool = False,
    ends: str | Sequence[str | int] | None = None,
    weight: str | int | None = None,
    repeats: str | None = None,
) -> Iterator[Graph]:
    """Yield every graph in one source, or in several.

    Args:
        source: a Graph, a networkx graph, an adjacency matrix from NumPy or SciPy, a graph6 string, a family such as
            "star:5", a path, "-" for standard input, or an iterable of these.
        input_format: the format of the files; recognised by default.
        directed: give digraphs. The rows of an edge list are arcs, and an undirected edge is both arcs.
        undirected: forget directions. Opposite arcs must have one weight.
        unweighted: forget weights and loops.
        largest_component: keep only the largest (strongly) connected part, and warn of what was dropped.
        ends: the two columns of an edge list that hold an edge's ends, by name or by number from 1.
        weight: the column or attribute that holds the weight.
        repeats: "sum" adds up parallel edges, repeated rows and relations; "once" counts equal repeats once.

    Returns:
        The Graphs, which are read as they are asked for. A faulty, unclear or disconnected one raises InputError.

    >>> [graph.n for graph in read_graphs(["ell:2,3", "Bw"])]
    [7, 3]
    """
    options = Options(directed, undirected, unweighted, largest_component, ends, weight, repeats)
    yield from (found.announced() for found in interpret(source, input_format, options))


def as_graph(
    source: GraphLike,
    input_format: str | None = None,
    *,
    directed: bool = False,
    undirected: bool = False,
    unweighted: bool = False,
    largest_component: bool = False,
    ends: str | Sequence[str | int] | None = None,
    weight: str | int | None = None,
    repeats: str | None = None,
) -> Graph:
    """Return the one graph in a source.

    Args:
        source, input_format, directed, undirected, unweighted, largest_component, ends, weight, repeats: as for
            `read_graphs`.

    Returns:
        The Graph. A source with no graph or several raises InputError, as a faulty or disconnected graph does.

    >>> as_graph("Bw").n
    3
    """
    options = Options(directed, undirected, unweighted, largest_component, ends, weight, repeats)
    return only_one(interpret(source, input_format, options)).announced()
