"""This module reads the graphs that a command is given, and adds the options that say how to read them."""

from collections.abc import Iterator
from typing import cast

from graphdb.cli.options import Arguments, Parser
from graphdb.cli.terminal import tell_how_files_are_read
from graphdb.graphs.formats.draft import REPEATS
from graphdb.graphs.formats.recognise import FORMATS
from graphdb.graphs.formats.sources import Reading, as_graph, read_graphs
from graphdb.graphs.graph import Graph

GRAPH_HELP = "a graph6, sparse6 or digraph6 string, a file, - for stdin, or a family such as ell:6 or bipartite:2,3"


def add_options(parser: Parser) -> None:
    tell_how_files_are_read()
    parser.add_argument("--input-format", choices=FORMATS, help="how to read files (default: recognise it)")
    ways = parser.add_mutually_exclusive_group()
    ways.add_argument("--directed", action="store_true", help="take digraphs; the rows of an edge list are arcs")
    ways.add_argument("--undirected", action="store_true", help="forget directions")
    parser.add_argument("--unweighted", action="store_true", help="forget weights and loops")
    parser.add_argument("--largest-component", action="store_true", help="keep the largest (strongly) connected part")
    parser.add_argument("--ends", metavar="A,B", help="the columns of an edge's ends, by name or by number from 1")
    parser.add_argument("--weight", metavar="W", help="the column or attribute that holds the weight")
    repeats = "add up parallel edges, repeated rows and relations, or count equal ones once"
    parser.add_argument("--repeats", choices=REPEATS, help=repeats)


def keywords(args: Arguments) -> Reading:
    """Return the reading options of a command as the keywords that Python's functions take."""
    return cast(Reading, {name: getattr(args, name) for name in Reading.__annotations__})


def add_graphs(parser: Parser, nargs: int | str) -> None:
    parser.add_argument("graphs", nargs=nargs, metavar="GRAPH", help=GRAPH_HELP)
    add_options(parser)


def graphs(args: Arguments) -> Iterator[Graph]:
    return read_graphs(args.graphs, args.input_format, **keywords(args))


def graph(args: Arguments) -> Graph:
    return as_graph(args.graphs[0], args.input_format, **keywords(args))
