"""This module settles pairs that are joined more than once, by parallel edges, rows, opposite arcs or relations."""

from fractions import Fraction

from graphdb.errors import InputError
from graphdb.graphs.formats.draft import Draft, Options, Way
from graphdb.graphs.formats.text import LineError, quoted
from graphdb.graphs.graph import ONE, PARALLEL_EDGES, REPEATS_ADVICE
from graphdb.graphs.weights import WAY_OUT, parse_weight

Arcs = dict[tuple[int, int], Fraction]


def is_symmetric(arcs: Arcs) -> bool:
    return all((other := arcs.get((b, a))) is weight or other == weight for (a, b), weight in arcs.items())


def _parsed_weights(draft: Draft, options: Options) -> list[Fraction]:
    """Return each link's weight (1 if none), and note zeros and blanks. --unweighted turns all but zeros into 1."""
    weights = []
    for a, b, given, _, line in draft.links:
        try:
            weight = ONE if given is None else parse_weight(given)
        except InputError as error:
            if not options.unweighted:
                raise LineError(line, f"at {draft.edge_name(a, b)}, {error}") from None
            weight = ONE
        weights.append(ONE if weight and options.unweighted else weight)
    if not draft.is_matrix and (zeros := [at for at, weight in enumerate(weights) if not weight]):
        draft.notes[f"a weight of 0 removes {len(zeros):,} of {len(weights):,} rows"] = draft.links[zeros[0]][-1]
    bare = [line for _, _, given, _, line in draft.links if given is None]
    has_blanks = draft.columns[2:] and len(bare) < len(weights)  # which may mean no edge
    if bare and not options.unweighted and (has_blanks or any(weight is not ONE and weight != 1 for weight in weights)):
        draft.notes[f"an edge with no weight has the weight 1 ({len(bare)} in this graph)"] = bare[0]
    return weights


def _check_repeats(draft: Draft, options: Options, repeats: dict[int, int], weights: list[Fraction]) -> None:
    """Refuse, note or allow the `repeats`, which map each repeated link's index to that of its pair's first link."""
    links, slips = draft.links, []
    mirrors = {at for at, first in repeats.items() if links[at][:2] != links[first][:2]}
    lists_both_ways = 2 * len({repeats[at] for at in mirrors}) == sum(link[0] != link[1] for link in links)
    for at, first in repeats.items():
        a, b, _, way, line = links[at]
        is_turned_row = at in mirrors and way is Way.ROW
        as_arcs = "--directed reads the rows as arcs, " if is_turned_row else ""
        if weights[at] != weights[first] and not options.unweighted:
            advice = f"{as_arcs}--repeats sum adds them, and {WAY_OUT}"
            raise LineError(line, f"{draft.edge_name(a, b)} has two different weights; {advice}")
        if options.repeats or (at in mirrors and lists_both_ways and not draft.is_multigraph):
            continue
        differences = [name for name, values in draft.facts.items() if values.get(at) != values.get(first)]
        if not draft.is_multigraph and draft.is_simple and not differences and way is links[first][3]:
            slips += [] if is_turned_row and draft.columns else [line]
        elif not options.unweighted:
            how = f" with another {quoted(differences)}" if differences else ""
            fault = f"is repeated{how}; {as_arcs}{REPEATS_ADVICE}"
            raise LineError(line, f"{draft.edge_name(a, b)} {PARALLEL_EDGES if draft.is_multigraph else fault}")
    if any(links[at][3] is Way.ROW for at in mirrors) and not (lists_both_ways or options.undirected):
        draft.guesses.append("some pairs are listed both ways, and count once; --directed or --undirected settles it")
    if slips:
        draft.notes[f"a repeated edge counts once ({len(slips)} here); --repeats sum adds them"] = slips[0]


def _links_as_arcs(draft: Draft, options: Options, weights: list[Fraction], directed: tuple[Way, ...]) -> Arcs:
    """Return each arc's nonzero weight; repeats are merged or refused. A way not in `directed` gives both arcs."""
    arcs: Arcs = {}
    firsts: dict[tuple[int, int], int] = {}
    repeats = {}
    for at, ((a, b, _, way, _), weight) in enumerate(zip(draft.links, weights, strict=True)):
        for pair in ((a, b),) if a == b or way in directed else ((a, b), (b, a)):
            if (first := firsts.setdefault(pair, at)) == at:
                arcs[pair] = weight
            else:
                arcs[pair] = arcs[pair] + weight if options.repeats == "sum" else arcs[pair] or weight
                repeats[at] = first
    loops = sum(a == b for a, b in arcs) if options.unweighted else 0
    draft.details["repeats"] = f"{len(repeats):,} joined to an earlier edge" if repeats else ""
    draft.details["loops"] = f"{loops:,} dropped" if loops else ""
    if repeats and options.repeats != "sum":
        _check_repeats(draft, options, repeats, weights)
    return {(a, b): weight for (a, b), weight in arcs.items() if weight and not (options.unweighted and a == b)}


def merged_arcs(draft: Draft, options: Options) -> Arcs:
    """Return each arc's weight, with repeats merged as the options say, or refused. An edge gives both arcs."""
    if len(set(draft.relations)) > 1 and not options.repeats:
        raise LineError(0, f"it has several relations ({quoted(draft.relations)}); keep one, or give --repeats sum")
    weights = _parsed_weights(draft, options)
    arcs = _links_as_arcs(draft, options, weights, (Way.ARC, Way.ROW) if options.directed else (Way.ARC,))
    if not options.undirected:
        return arcs
    if options.repeats == "sum" and (draft.directed or not is_symmetric(arcs)):
        return _links_as_arcs(draft, options, weights, ())
    for a, b, _, _, line in draft.links:
        if (a, b) in arcs and arcs.setdefault((b, a), arcs[a, b]) != arcs[a, b]:
            advice = f"leave out --undirected, or --repeats sum adds them, or {WAY_OUT}"
            raise LineError(line, f"{draft.edge_name(a, b)} has two different weights; {advice}")
    return arcs
