"""This module reads what columns and attributes say about the direction of an edge."""

import re
from typing import Any

from graphdb.graphs.formats.draft import Draft, Way
from graphdb.graphs.formats.text import quoted
from graphdb.graphs.weights import FALSE, TRUE

_KINDS = {"mutual": "--", "->": "->", "--": "--", "<->": "--", "<-": "<-"}
_HEADINGS = _KINDS | {"forward": "->", "to": "->", "last": "->", "both": "--", "none": "--"}
_HEADINGS |= dict.fromkeys(("back", "backward", "reverse", "from", "first"), "<-")
_IS_ARC = _KINDS | dict.fromkeys(TRUE, "->") | dict.fromkeys(FALSE, "--")
_IS_EDGE = dict.fromkeys(TRUE, "--") | dict.fromkeys(FALSE, "->")
_MEANINGS = {
    **dict.fromkeys(("directed", "direct", "oneway"), _IS_ARC),
    **dict.fromkeys(("undirected", "bidirectional", "bidirected", "mutual", "symmetric", "twoway"), _IS_EDGE),
    **dict.fromkeys(("direction", "dir", "arrow", "arrows", "orientation"), _HEADINGS),
    **dict.fromkeys(("type", "tipo", "kind", "mode", "default"), _KINDS),
}
_OVERRULING = ("directed", "undirected", "isDirect")  # an edge's own word counts for more than the graph's
_DECISIVE = ("directed", "undirected", "type", "tipo", "direction")
_SOUNDS_DIRECTED = re.compile(r"(?!.*graphics).*(directed|direction(ality)?|direcci[oó]n|richtung|oneway)(edge)?")
# Gephi writes these words in its user's language. The first group negates them.
_DIRECTED = re.compile(r"(?i)(un|no[nt]?|n[aã]o)?[ -]?(directed|gerichtet|(dirig|direcion|orient)(ée?|[ai][dt][ao]))")


def _bare_name(name: str) -> str:
    """Return the name of an attribute in lower case, without punctuation or a prefix such as "is" or "edge"."""
    return re.sub(r"^(is|(default)?_?edge)|[\W_]", "", name.lower())


def stated_arrow(name: str, value: Any) -> str | None:
    """Return the direction that an attribute states: ->, <- or --, ? if unclear, or None if it states none."""
    meanings = _MEANINGS.get(_bare_name(name), {})
    if meanings and (word := _DIRECTED.fullmatch(str(value))):
        return "--" if word[1] else "->"
    return meanings.get(str(value).lower(), "?" if meanings and meanings is not _KINDS else None)


def drawn_arrow(tail: Any, head: Any) -> str:
    """Return "forward", "back", "both" or "none", given the arrowheads at an edge's ends (None or "none" if bare)."""
    has_tail, has_head = (shape not in (None, "none") for shape in (tail, head))
    return ("both" if has_tail else "forward") if has_head else ("back" if has_tail else "none")


def _arrows_by_link(draft: Draft, name: str) -> dict[int, str]:
    """Return the ->, <-, -- or ? that column `name` gives each link, by index. A ? may change `draft.choices`."""
    values = set(map(str, draft.facts[name].values()))
    bare = _bare_name(name)
    meant = {value: stated_arrow(name, value) for value in values} if bare in _MEANINGS else {}
    # In any language, Gephi's Type holds one capitalised word and perhaps its negation.
    word = min(values, key=len)
    is_one_word = word[:1].isalpha() and all(value.endswith(word[len(word) // 2 :]) for value in values)
    is_gephi = name == "Type" and "Source" in draft.columns and is_one_word and word == word.capitalize()
    if is_gephi or _SOUNDS_DIRECTED.fullmatch(bare) or (any if meant else all)(map(_DIRECTED.fullmatch, values)):
        meant = {value: meant.get(value) or stated_arrow("type", value) or "?" for value in values}
    if "?" in meant.values() and len(meant) > 1:  # the rows differ, so --directed could make arcs of edges
        draft.choices = "--undirected, or write directed or undirected in each row"
    return {at: arrow for at, value in draft.facts[name].items() if (arrow := meant.get(str(value)))}


def settle_directions(draft: Draft) -> set[str]:
    """Direct the links as their attributes say, or set `draft.doubt`. Return the attributes that are used up."""
    used = set()
    for name, values in draft.facts.items() if draft.form != "networkx" else ():
        arrows = _arrows_by_link(draft, name)
        is_decisive = _bare_name(name) in _DECISIVE or name in _OVERRULING
        overrules = name in draft.columns or name in _OVERRULING
        two_way = {draft.links[at][:2] for at, arrow in arrows.items() if arrow == "--"}
        lists_arcs = not is_decisive or ("->" in arrows.values() and all((b, a) in two_way for a, b in two_way))
        for at, arrow in arrows.items():
            a, b, weight, way, line = draft.links[at]
            is_one_arc = lists_arcs if way is Way.ROW or overrules else way is Way.ARC
            if arrow == "--" and is_one_arc and (b, a) in two_way and way is not Way.EDGE:
                way = Way.ARC  # a two-way street has a row for each direction, so neither row is both arcs
            elif arrow != "?" and is_decisive and (way is Way.ROW or overrules):
                way = Way.EDGE if arrow == "--" else Way.ARC
                draft.directed |= way is Way.ARC
            elif arrow == "--" and way is not Way.ARC:
                way = Way.EDGE
            elif arrow != "->" or way is not Way.ARC:
                meaning = "which is not understood" if arrow == "?" else "which leaves its direction in doubt"
                draft.doubt = draft.doubt or f"{draft.edge_name(a, b)} has the {name!r} {values[at]!r:.40}, {meaning}"
                way = Way.EDGE if arrow == "--" else Way.ROW
            draft.links[at] = (b, a, weight, way, line) if arrow == "<-" else (a, b, weight, way, line)
        if len(arrows) == len(values):
            used.add(name)
            draft.details["direction"] = quoted(sorted(used))
    return used
