"""This module reads networkx graphs, NumPy arrays and SciPy sparse matrices."""

from typing import Any

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.graph import check_order
from graphdb.graphs.weights import networkx_edges


def draft_from_networkx(network: Any) -> Draft:
    draft = Draft("networkx", network.nodes, directed=network.is_directed(), is_multigraph=network.is_multigraph())
    for a, b, attributes in networkx_edges(network):
        for name, value in attributes.items():
            draft.facts.setdefault(str(name), {})[len(draft.links)] = str(value)
        draft.links.append((draft.index[a], draft.index[b], None, Way.ARC if draft.directed else Way.EDGE, 0))
    return draft


def draft_from_array(array: Any, form: str = "array", part: str = "") -> Draft:
    """Return the draft of an adjacency matrix, whose row i has the arcs from i. `form` names the format."""
    import numpy

    if len(array.shape) != 2 or array.shape[0] != array.shape[1]:
        advice = "give edges as a networkx graph, or save them as CSV"
        raise InputError(f"an adjacency matrix is square, but this has the shape {array.shape}; {advice}")
    check_order(order := array.shape[0])
    if array.dtype.kind not in "biufO":
        raise InputError(f"the entries of an adjacency matrix are real numbers, not {array.dtype}")
    if hasattr(array, "tocoo"):
        entries = array.tocoo(copy=True)
        entries.sum_duplicates()
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        array = numpy.asarray(numpy.ma.filled(array, 0))
        rows, columns = numpy.nonzero(array != 0)
        values = array[rows, columns]
    draft = Draft(form, range(order), part=part, is_matrix=True)
    # NumPy prints a float32 as the short decimal that it stands for.
    weights = map(str, values) if values.dtype.kind == "f" else values.tolist()
    draft.links = [
        (a, b, "None" if weight is None else weight, Way.ARC, 0)
        for a, b, weight in zip(rows.tolist(), columns.tolist(), weights, strict=True)
    ]
    return draft
