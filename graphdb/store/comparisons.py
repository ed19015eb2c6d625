"""This module parses SQL with sqlglot, and finds where one column is compared with constants."""

from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

from sqlglot import exp, parse_one

_RELATIONS = {"eq": "=", "neq": "!=", "lt": "<", "lte": "<=", "gt": ">", "gte": ">="}
_RELATIONS |= {"nullsafeeq": "=", "nullsafeneq": "!="}  # IS and IS NOT


class Comparison(NamedTuple):
    """This is a test in SQLite's SQL, in which `left` depends on `column` alone, and `right` is constant."""

    column: str
    left: str
    relation: str
    right: str
    conjunction: tuple[int, str]  # the same for comparisons that one row must pass together
    limit: str | None  # the test that this is a part of, if every row that the statement uses must pass it


def _as_binary_comparisons(test: Any) -> list[tuple[Any, str, Any]]:
    if isinstance(test, exp.In):
        return [(test.this, "=", item) for item in test.expressions]
    if isinstance(test, exp.Between):
        return [(test.this, ">=", test.args["low"]), (test.this, "<=", test.args["high"])]
    return [(test.this, _RELATIONS[test.key], test.expression)]


def comparisons(text: str, stored: Collection[str]) -> Iterator[Comparison]:
    """Parse the SQL `text`, and yield each comparison of a constant with a column in `stored` that no alias hides."""
    tree = parse_one(text, read="sqlite")
    # In the WHERE clause of its own SELECT, an alias gives way to a column of the same name.
    aliases = [(node.alias.lower(), node.parent and node.parent.args.get("where")) for node in tree.find_all(exp.Alias)]
    aliases += [(column.name.lower(), None) for node in tree.find_all(exp.TableAlias) for column in node.columns]
    joined_on = [[name.name.lower() for name in join.args.get("using") or ()] for join in tree.find_all(exp.Join)]
    is_one_source = len(list(tree.find_all(exp.Select))) == 1 and all("graph6" in names for names in joined_on)
    for node in list(tree.find_all(exp.Column)):  # SQLite takes a quoted name that it does not know for a string
        if node.this.args.get("quoted") and node.name.lower() not in {*stored, *dict(aliases)}:
            node.replace(exp.Literal.string(node.name))
    for test in tree.find_all(exp.Predicate):
        columns = list(test.find_all(exp.Column))
        if test.key not in (*_RELATIONS, "in", "between") or len(columns) != 1 or test.find(exp.Select, exp.AggFunc):
            continue
        name, table, where = columns[0].name.lower(), columns[0].table.lower(), test.find_ancestor(exp.Where)
        if name not in stored or any(alias == name and (where is None or own is not where) for alias, own in aliases):
            continue
        top: Any = test
        while isinstance(top.parent, exp.And | exp.Paren):
            top = top.parent
        columns[0].replace(exp.column(name))
        limits_all = is_one_source and where is not None and top.parent is where is tree.args.get("where")
        limit = test.sql("sqlite", comments=False) if limits_all else None
        for left, relation, right in _as_binary_comparisons(test):
            if right.find(exp.Column):
                left, relation, right = right, relation.translate(str.maketrans("<>", "><")), left
            left, right = (side.sql("sqlite", comments=False) for side in (left, right))
            yield Comparison(name, left, relation, right, (id(top), table), limit)
