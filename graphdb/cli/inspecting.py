"""The command `read` shows how a graph's source was understood, and writes its edges as a clean list."""

import csv
import re
import sys

from graphdb.cli import options, reading
from graphdb.cli.output import inert, print_records
from graphdb.cli.terminal import printable, warn
from graphdb.graphs.formats.accounting.finish import Interpretation
from graphdb.graphs.formats.draft import Options
from graphdb.graphs.formats.sources import interpret, only_one
from graphdb.graphs.graph import Graph
from graphdb.graphs.weights import spell_weight

_EDGES_SHOWN = 10


def add_read(parser: options.Parser) -> None:
    reading.add_graphs(parser, 1)
    options.add_format(parser)


def _edges(graph: Graph) -> list[dict[str, str]]:
    """Return the labels and the exact weight of each edge, or of each arc of a digraph."""
    arcs = ((graph.label(a), graph.label(b), weight) for a, b, weight in graph.arcs() if graph.directed or a <= b)
    return [{"source": str(a), "target": str(b), "weight": spell_weight(weight)} for a, b, weight in arcs]


def _print_account(found: Interpretation) -> None:
    print(printable(f"{found.graph.name}: {found._replace(guesses=()).summary()}"))
    remarks = [("guess", guess) for guess in found.guesses] + [("warning", note) for note in found.notes]
    if found.form == "edge list" and not (found.graph.directed or "direction" in found.details):
        remarks.insert(0, ("direction", "each row is an edge; --directed reads the rows as arcs"))
    for name, text in (*found.details.items(), *remarks, ("edges", f"up to {_EDGES_SHOWN} follow")):
        print(printable(f"  {name:<10}  {text}"))
    print_records(_edges(found.graph)[:_EDGES_SHOWN], "table")


def _write_csv(edges: list[dict[str, str]]) -> None:
    # Without quotes, a label such as #tag would make a comment of its row when the list is read again.
    has_marks = any(re.search("[#%/]", edge["source"] + edge["target"]) for edge in edges)
    writer = csv.writer(sys.stdout, lineterminator="\n", quoting=csv.QUOTE_ALL if has_marks else csv.QUOTE_MINIMAL)
    spell = printable if sys.stdout.isatty() else str
    print(",".join(edges[0]))
    writer.writerows([spell(inert(cell)) for cell in edge.values()] for edge in edges)


def read(args: options.Arguments) -> None:
    """Say how a graph's file was understood, or write its edges as CSV or JSON."""
    interpretations = interpret(args.graphs, args.input_format, Options(**reading.keywords(args)))
    if args.format == "table":
        for found in interpretations:
            _print_account(found)
        return
    graph = only_one(interpretations).announced()
    if graph.directed:
        warn("the rows are arcs, so give --directed when you read this list")
    if args.format == "csv":
        _write_csv(_edges(graph))
    else:
        print_records(_edges(graph), "json")
