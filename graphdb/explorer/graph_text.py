"""This module reads a graph from the text of a request, and writes graphs as text again. It never opens a file."""

import re
import shlex
from dataclasses import replace
from typing import Any

from graphdb.errors import InputError, TooLargeError, located
from graphdb.explorer.addresses import MAX_DRAWN_ORDER, Parameters, switch_parameter
from graphdb.graphs import families, graph6
from graphdb.graphs.formats.accounting.finish import Interpretation, apply_options
from graphdb.graphs.formats.draft import Options
from graphdb.graphs.formats.sources import interpret_text
from graphdb.graphs.graph import Graph
from graphdb.graphs.weights import spell_weight
from graphdb.moran.process.model import Model

TABLES = ("edgelist", "matrix", "adjlist")
SWITCHES = ("directed", "undirected", "unweighted", "largest_component")
READING = ("input_format", "repeats", "ends", "weight", *SWITCHES)
_TOO_LARGE = f"the explorer takes graphs up to order {MAX_DRAWN_ORDER}"


def _family_graph(name: str, sizes: str) -> Graph:
    counts = sizes.split(",")[: 1 if name.lower() == "fan" else None]  # its second number is a weight
    if any(count.strip().isdecimal() and int(count) > MAX_DRAWN_ORDER for count in counts):
        raise TooLargeError(_TOO_LARGE, advice="`graphdb solve` takes more")
    return families.from_notation(name, sizes)


def read_graph(text: str, among_digraphs: bool, given: Parameters) -> Interpretation:
    """Return a text's graph and how it was read, by the options `given`. `among_digraphs` always gives a digraph."""
    reading: dict[str, Any] = {name: switch_parameter(given, name) for name in SWITCHES}
    reading |= {name: given.get(name) for name in ("repeats", "ends", "weight")}
    if (input_format := given.get("input_format")) not in (None, *TABLES):
        raise InputError(f"input_format must be one of {', '.join(TABLES)}, not {input_format!r}")
    near = families.WITHOUT_COLON.fullmatch(text)
    if family := families.NOTATION.fullmatch(text):
        with located(text[:40]):
            found = Interpretation(apply_options(_family_graph(*family.groups()), Options(**reading)), "family")
    elif near and near[1].lower() in families.FAMILIES:
        raise InputError(f"{text[:40]!r} lacks a colon", advice=f"for the family, write `{near[1]}:{near[2]}`")
    elif re.fullmatch(r"[A-Za-z][a-z]{2,39}", text) and not graph6.is_well_formed(text):
        found = Interpretation(_family_graph(text, ""), "family")  # a plain word is meant as one, and gets that error
    else:
        found = interpret_text(text, input_format, **reading)
    if found.graph.n > MAX_DRAWN_ORDER:
        raise TooLargeError(_TOO_LARGE, advice="`graphdb solve` takes more")
    name = text if graph6.is_well_formed(text) else "pasted graph"
    name = str(found.graph.name) if found.form == "family" else name
    if chosen := [option for option, value in reading.items() if value]:
        name += f" ({', '.join(chosen).replace('_', ' ')})"  # the options may have made another graph of it
    return found._replace(graph=replace(found.graph, name=name, directed=found.graph.directed or among_digraphs))


def plain_text(graph: Graph) -> str:
    """Return text that reads back as this graph: its family's name, graph6, or if it has weights a CSV edge list."""
    if graph.name and families.NOTATION.fullmatch(graph.name) and not graph.name.endswith(")"):
        return graph.name
    if not graph.weighted:
        return graph6.encode(graph)
    kind = "directed" if graph.directed else "undirected"
    rows = [f"v{a},v{b},{spell_weight(weight)},{kind}" for a, b, weight in graph.arcs() if graph.directed or a <= b]
    return "\n".join(["source,target,weight,type", *rows])


def plot_command(graphs: list[Graph], model: Model) -> str:
    """Return the command that plots these graphs. An edge list goes through a pipe, so that no file is written."""
    sources = [plain_text(graph).splitlines() for graph in graphs]
    words = [shlex.join(rows) if len(rows) == 1 else f"<(printf '%s\\n' {shlex.join(rows)})" for rows in sources]
    options = ["--rule", model.rule, "--init", model.init, *(["--overlay"] if len(graphs) > 1 else [])]
    if sources != [[graph.name] for graph in graphs]:
        options += [f"--label={graph.name}" for graph in graphs]
    return f"graphdb plot {' '.join(words)} {shlex.join(options)} -o figure.pdf"
