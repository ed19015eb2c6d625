"""GraphML and GEXF, read by networkx once they are in a form that it reads whole."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft
from graphdb.graphs.formats.limits import check_counts, check_ends
from graphdb.graphs.formats.objects import from_networkx, use_labels
from graphdb.graphs.formats.text import Text, parsing

OPENING = re.compile(r"<(\?xml|!|graphml|gexf)")
_ENDS = re.compile(r""" source=["']([^"']*+)["']| target=["']([^"']*+)["']""")


def _edges(element: Any, is_arc: bool) -> Iterator[tuple[Any, bool]]:
    """Each edge, however deep, and whether it is directed."""
    is_arc = element.get("edgedefault", element.get("defaultedgetype", "directed" * is_arc)) == "directed"
    if element.tag == "edge":
        stated = element.attrib.pop("directed", None) or element.attrib.pop("type", None)
        yield element, is_arc if stated is None else stated.lower() in ("true", "1", "directed")
    for child in element:
        yield from _edges(child, is_arc)


def _flatten(graph: Any, is_gexf: bool) -> dict[str, str]:
    """networkx drops nested graphs, merges edges that share an id, refuses arcs among edges, and rounds weights.

    Returns the weights that stood in the tags, by the new ids of their edges.
    """
    nodes, edges = list(graph.iter("node")), list(_edges(graph, False))
    if next(graph.iter("hyperedge"), None) is not None:
        raise InputError("the GraphML has a hyperedge; give an edge for each pair of its vertices")
    is_directed = any(is_arc for _, is_arc in edges)
    graph.set("defaultedgetype" if is_gexf else "edgedefault", "directed" if is_directed else "undirected")
    flat = [edge for edge, _ in edges]
    for edge, is_arc in edges:
        a, b = edge.attrib["source"], edge.attrib["target"]
        if is_directed and not is_arc and a != b:
            flat.append(edge.makeelement("edge", edge.attrib | {"source": b, "target": a}))
            flat[-1].extend(edge)
    for number, edge in enumerate(flat, 1):
        edge.set("id", str(number))
    nodes = [
        node.makeelement("node", {key: node.attrib[key] for key in ("id", "label") if key in node.attrib})
        for node in nodes
    ]
    if is_gexf:
        graph[:] = [*graph.findall("attributes"), graph.makeelement("nodes", {}), graph.makeelement("edges", {})]
        graph[-2][:], graph[-1][:] = nodes, flat
    else:
        graph[:] = nodes + flat
    return {edge.get("id"): edge.attrib.pop("weight") for edge in flat if "weight" in edge.attrib}


def _read_tree(root: Any) -> list[Draft]:
    from networkx.readwrite import gexf, graphml

    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    graphs, is_gexf = root.findall("graph"), root.tag == "gexf"
    if not graphs or root.tag not in ("graphml", "gexf"):
        raise InputError(f"this XML, <{root.tag[:40]}>, holds no graph in GraphML or GEXF; export one of those")
    for key in root.findall("key"):
        key.attrib = {"attr.name": key.get("id"), **key.attrib, "for": key.get("for", "all").replace("all", "edge")}
    weights = [_flatten(graph, is_gexf) for graph in graphs]
    reader = gexf.GEXFReader() if is_gexf else graphml.GraphMLReader(force_multigraph=True)
    reader.python_type = defaultdict(lambda: str)  # weights stay as they are spelt
    reader.simple_graph = False
    for element in set(root.iter()):
        element.tag = f"{{{reader.NS_GEXF if is_gexf else reader.NS_GRAPHML}}}{element.tag}"
    drafts = []
    for graph, spelt in zip(graphs, weights, strict=True):
        network = reader.make_graph(graph, *(() if is_gexf else reader.find_graphml_keys(root)))
        for _, _, key, attributes in network.edges(keys=True, data=True):
            if (weight := spelt.get(attributes.get("id") if is_gexf else str(key))) is not None:
                attributes["Weight" if "weight" in attributes else "weight"] = weight
        drafts.append(draft := from_networkx(network, "GEXF" if is_gexf else "GraphML"))
        draft.is_multigraph = False
        use_labels(draft, network)
        if graph.get("mode") == "dynamic":
            draft.notes.append((0, "the graph changes with time; all its edges are taken together"))
    return drafts


def read_xml(text: Text) -> list[Draft]:
    from xml.etree.ElementTree import fromstring

    # The text is decoded, whatever it declares.
    xml = re.sub(r"<\?xml[^>]{0,200}\?>", "", text.whole(), count=1)
    if "<!ENTITY" in xml:
        raise InputError("the XML declares entities, which graphdb does not expand; xmllint --noent --dropdtd does")
    check_counts(xml.count("<node ") // max(1, xml.count("</graph>")), xml.count("<edge "))
    check_ends(_ENDS, xml)
    with parsing("GEXF" if "<gexf" in xml[:10_000] else "GraphML"), warnings.catch_warnings(action="ignore"):
        return _read_tree(fromstring(xml))
