"""This module reads the graphs that a command is given, and holds the command `read`, which reports on that."""

import csv
import re
import sys
from collections.abc import Iterator
from typing import cast

from graphdb.cli import options
from graphdb.cli.options import Arguments, Declaration, one_of, option, together
from graphdb.cli.output import print_records, spreadsheet_safe
from graphdb.cli.terminal import printable, warn
from graphdb.graphs.formats.accounting.finish import Interpretation
from graphdb.graphs.formats.draft import REPEATS, Options
from graphdb.graphs.formats.recognise import FORMATS
from graphdb.graphs.formats.sources import Reading, as_graph, interpret, only_one, read_graphs
from graphdb.graphs.graph import Graph
from graphdb.graphs.weights import spell_weight

_GRAPH_HELP = "a graph6, sparse6 or digraph6 string, a file, - for stdin, or a family such as ell:6 or bipartite:2,3"
_EDGES_SHOWN = 10

_REPEATS_HELP = "add up parallel edges, repeated rows and relations, or count equal ones once"
OPTIONS = together(
    option("--input-format", choices=FORMATS, help="how to read files (default: recognise it)"),
    one_of(
        option("--directed", action="store_true", help="take digraphs; the rows of an edge list are arcs"),
        option("--undirected", action="store_true", help="forget directions"),
    ),
    option("--unweighted", action="store_true", help="forget weights and loops"),
    option("--largest-component", action="store_true", help="keep the largest (strongly) connected part"),
    option("--ends", metavar="A,B", help="the columns of an edge's ends, by name or by number from 1"),
    option("--weight", metavar="W", help="the column or attribute that holds the weight"),
    option("--repeats", choices=REPEATS, help=_REPEATS_HELP),
)


def keywords(args: Arguments) -> Reading:
    """Return the reading options of a command as the keywords that Python's functions take."""
    return cast(Reading, {name: getattr(args, name) for name in Reading.__annotations__})


def graph_arguments(nargs: int | str) -> Declaration:
    """Return a decorator that gives a command its GRAPH arguments, with argparse's `nargs`, and the reading options."""
    return together(option("graphs", nargs=nargs, metavar="GRAPH", help=_GRAPH_HELP), OPTIONS)


def given_graphs(args: Arguments) -> Iterator[Graph]:
    return read_graphs(args.graphs, args.input_format, **keywords(args))


def given_graph(args: Arguments) -> Graph:
    return as_graph(args.graphs[0], args.input_format, **keywords(args))


def _edge_records(graph: Graph) -> list[dict[str, str]]:
    """Return the labels and the exact weight of each edge, or of each arc of a digraph."""
    arcs = ((graph.label(a), graph.label(b), weight) for a, b, weight in graph.arcs() if graph.directed or a <= b)
    return [{"source": str(a), "target": str(b), "weight": spell_weight(weight)} for a, b, weight in arcs]


def _print_how_it_was_read(found: Interpretation) -> None:
    print(printable(f"{found.graph.name}: {found._replace(guesses=()).summary()}"))
    remarks = [("guess", guess) for guess in found.guesses] + [("warning", note) for note in found.notes]
    if found.form == "edge list" and not (found.graph.directed or "direction" in found.details):
        remarks.insert(0, ("direction", "each row is an edge; --directed reads the rows as arcs"))
    for name, text in (*found.details.items(), *remarks, ("edges", f"up to {_EDGES_SHOWN} follow")):
        print(printable(f"  {name:<10}  {text}"))
    print_records(_edge_records(found.graph)[:_EDGES_SHOWN], "table")


def _print_edges_as_csv(edges: list[dict[str, str]]) -> None:
    # Without quotes, a label such as #tag would make a comment of its row when the list is read again.
    has_marks = any(re.search("[#%/]", edge["source"] + edge["target"]) for edge in edges)
    writer = csv.writer(sys.stdout, lineterminator="\n", quoting=csv.QUOTE_ALL if has_marks else csv.QUOTE_MINIMAL)
    spell = printable if sys.stdout.isatty() else str
    print(",".join(edges[0]))
    writer.writerows([spell(spreadsheet_safe(cell)) for cell in edge.values()] for edge in edges)


@graph_arguments(1)
@options.output_format()
def read(args: Arguments) -> None:
    """Say how a graph's file was understood, or write its edges as CSV or JSON."""
    interpretations = interpret(args.graphs, args.input_format, Options(**keywords(args)))
    if args.format == "table":
        for found in interpretations:
            _print_how_it_was_read(found)
        return
    graph = only_one(interpretations).announced()
    if graph.directed:
        warn("the rows are arcs, so give --directed when you read this list")
    if args.format == "csv":
        _print_edges_as_csv(_edge_records(graph))
    else:
        print_records(_edge_records(graph), "json")
