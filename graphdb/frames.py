"""This module turns any result into a pandas DataFrame with plain columns."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from numbers import Number
from typing import TYPE_CHECKING, Any

from graphdb.errors import InputError, import_extra
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran.exact.polynomials import RationalFunction
from graphdb.moran.rational import fraction_text, signed_float
from graphdb.moran.regimes import Root
from graphdb.store.results import Rows, StoredGraph

if TYPE_CHECKING:
    import pandas

Columns = dict[Any, Sequence[Any]]

_PLAIN = (str, int, float, bool, type(None))
_PROPERTIES = ("r", "ok", "verdict", "by_vertex")  # that are worth a column, where a result has them


def _plain_cell(value: Any, fractions_as_text: bool) -> Any:
    if isinstance(value, Fraction):
        return fraction_text(value) if fractions_as_text else signed_float(value)
    if isinstance(value, Root):
        return value.r
    if isinstance(value, list | tuple):
        return [_plain_cell(item, fractions_as_text) for item in value]
    return value if isinstance(value, (*_PLAIN, Number)) else str(value)


def _field_names(value: Any) -> Sequence[str]:
    """Return the fields of a dataclass or a named tuple. Anything else has none."""
    if dataclasses.is_dataclass(value):
        return [field.name for field in dataclasses.fields(value)]
    return value._fields if isinstance(value, tuple) and hasattr(value, "_fields") else ()


def _field_columns(name: str, values: Sequence[Any], declared: str = "") -> Columns:
    """Return the columns, perhaps none or several, for the `values` of one field. `declared` is its type, as text."""
    first, exact = next((value for value in values if value is not None), None), name.endswith("_exact")
    if name == "vertex_estimates" or (first is None and (name == "by_vertex" or declared.startswith("dict"))):
        return {}
    if first is None:
        return {name: [math.nan] * len(values) if "float" in declared else values}
    if set(map(type, values)).issubset(_PLAIN):
        return {name: values}
    if isinstance(first, RationalFunction):
        return {f"{name}_degree": [function.degree for function in values]}
    if isinstance(first, Mapping):
        keys = dict.fromkeys(key for mapping in values for key in mapping or ())
        return {f"{name}[{key}]": [_plain_cell((mapping or {}).get(key), exact) for mapping in values] for key in keys}
    if _field_names(first) and not isinstance(first, Root) and None not in values:
        return _record_columns(values)
    return {name: [_plain_cell(value, exact) for value in values]}


def _record_columns(records: Sequence[Any]) -> Columns:
    """Return a column for each field and chosen property of these records of one type. Nested ones are spread out."""
    kind, columns = type(records[0]), Columns()
    properties = [name for name in _PROPERTIES if isinstance(getattr(kind, name, None), property)]
    for name in (*_field_names(records[0]), *properties):
        declared = str(getattr(kind, "__annotations__", {}).get(name, ""))
        for column, values in _field_columns(name, [getattr(record, name) for record in records], declared).items():
            columns[f"{name}_{column}" if column in columns else column] = values
    return columns


def _graph_columns(graphs: Sequence[Graph]) -> Columns:
    return {
        "graph6": list(map(canonical_graph6, graphs)),
        "n": [graph.n for graph in graphs],
        "edges": [len(graph.edges()) for graph in graphs],
        **{name: [getattr(graph, name) for graph in graphs] for name in ("name", "directed", "weighted")},
    }


def _stored_graph_columns(graphs: Sequence[StoredGraph]) -> Columns:
    """Return the columns for stored graphs, with a row for each graph and each of its stored values of r."""
    points = [(graph, point) for graph in graphs for point in graph.fixation]
    columns = _record_columns([dataclasses.replace(graph, fixation=[]) for graph, _ in points])
    del columns["fixation"]
    columns["crossing_intervals"] = [[[float(x.low), float(x.high)] for x in g.crossing_intervals] for g, _ in points]
    return columns | _record_columns([point for _, point in points])


def _result_columns(results: Sequence[Any]) -> Columns:
    """Return the columns for results of one type."""
    first = results[0]
    if isinstance(first, Graph):
        return _graph_columns(results)
    if isinstance(first, StoredGraph):
        return _stored_graph_columns(results)
    if _field_names(first):
        return _record_columns(results)
    if isinstance(first, tuple):
        return dict(enumerate(zip(*results, strict=True)))
    if isinstance(first, str | Number):
        return _field_columns("value", results)
    raise InputError(f"to_frame takes the results of graphdb's functions and queries, not a {type(first).__name__}")


def _flatten_results(results: Any) -> Iterator[Any]:
    """Yield each result in any nesting of iterables. A record, dict or tuple of plain values is yielded whole."""
    is_row = isinstance(results, tuple) and results and isinstance(results[0], (*_PLAIN, bytes))
    is_collection = isinstance(results, Iterable) and not isinstance(results, str | bytes | Mapping)
    if is_row or _field_names(results) or not is_collection:
        yield results
    else:
        for result in results:
            yield from _flatten_results(result)


def to_frame(results: Any) -> pandas.DataFrame:
    """Put results in a pandas DataFrame, with a row for each and only plain values.

    Fractions such as r become floats, but those in a column `*_exact` become "p/q". The model becomes `rule` and
    `init`, crossings a list of floats, and `by_vertex` a column for each vertex. What `Database.show` gives has a
    row for each r. The keys of a dict go in the column `key`, unless another column already holds them.

    Args:
        results: what any function or query returned: one result, or a list, stream or dict of them.

    Returns:
        The DataFrame.

    Raises:
        InputError: something in `results` is no result of graphdb.
        GraphdbError: pandas is not installed.

    >>> import graphdb
    >>> frame = to_frame(graphdb.solve("ell:6", [1.1, 2]))
    >>> frame.loc[frame.r == 1.1, ["r", "rule", "sign"]].values.tolist()
    [[1.1, 'Bd', -1]]
    """
    library = import_extra("pandas", "pandas")
    if isinstance(results, Rows):
        return library.DataFrame(list(results), columns=results.columns)
    if isinstance(results, str):
        raise InputError(f"to_frame takes results, not text; try to_frame(solve({results!r}))")
    if isinstance(results, Mapping):
        parts = [to_frame([result]) for result in results.values()]
        keys = [key for key, part in zip(results, parts, strict=True) for _ in range(len(part))]
        frame = library.concat(parts, ignore_index=True) if parts else library.DataFrame()
        if keys and not any(frame[column].tolist() == keys for column in frame if column != "value"):
            frame.insert(0, "key", keys)
        return frame
    parts = []
    for kind, run in groupby(_flatten_results(results), type):
        alike = list(run)
        parts += map(to_frame, alike) if kind is Rows else [library.DataFrame(_result_columns(alike))]
    if not parts:
        return library.DataFrame(columns=getattr(results, "columns", None))
    return library.concat(parts, ignore_index=True) if len(parts) > 1 else parts[0]
