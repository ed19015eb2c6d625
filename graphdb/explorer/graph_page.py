"""One graph: its drawing, its curve beside those of the pinned graphs, and its edits."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

from flask import redirect, render_template
from werkzeug import Response

from graphdb.drawing import layout
from graphdb.drawing.strokes import Strokes
from graphdb.errors import InputError
from graphdb.explorer import addresses, wording
from graphdb.explorer.charts import BELOW_TO_ABOVE, Scale, colour
from graphdb.explorer.editing import RefusedEditError, edited
from graphdb.explorer.list_page import thumbnail
from graphdb.explorer.site import Site
from graphdb.explorer.study import Point, Study, study
from graphdb.graphs import graph6
from graphdb.graphs.graph import Graph
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran.regimes import regime_signs
from graphdb.moran.values import in_float_range
from graphdb.store.settings import number_text

_ACROSS, _UP = (86, 590), (316, 26)  # in pixels
_LEAST_CONTRAST = 1e-7  # of Φ0; below it, colours would show only rounding

_positions = lru_cache(64)(layout.positions)


def _frame(point: Point, x: Scale, y: Scale) -> dict[str, Any]:
    """All that changes with the slider."""
    by_vertex = point.by_vertex or []
    spread = max([_LEAST_CONTRAST * point.phi0, *(abs(phi - point.phi0) for phi in by_vertex)]) or 1
    texts = {
        "r": number_text(point.r),
        "phi": wording.number(point.phi),
        "phi0": wording.number(point.phi0),
        "delta": "of uncertain sign" if point.delta is None else wording.signed(point.delta, point.error_bound),
        "lowest": wording.number(max(0.0, point.phi0 - spread), 4),
        "highest": wording.number(min(1.0, point.phi0 + spread), 4),
    }
    # Φ lies in [0, 1], so each side of Φ0 has a scale of its own where the spread would pass those.
    below, above = min(spread, point.phi0) or 1, min(spread, 1 - point.phi0) or 1
    shares = [(phi - point.phi0) / (above if phi > point.phi0 else below) for phi in by_vertex]
    return {
        "texts": texts | {f"vertex{v}": wording.number(phi) for v, phi in enumerate(by_vertex)},
        "fills": [colour(BELOW_TO_ABOVE, (1 + share) / 2) for share in shares],
        "inks": ["#ffffff" if abs(share) > 0.75 else "#000000" for share in shares],
        "x": x(float(point.r)),
        "y": y(point.delta or 0),
    }


def _chart(main: Study, curves: list[list[Point]]) -> dict[str, Any]:
    points = [point for curve in curves for point in curve]
    rs, deltas = [0.25, 10, *(float(point.r) for point in points)], [0, *(point.delta or 0 for point in points)]
    margin = 0.08 * (max(deltas) - min(deltas)) or 0.001
    x = Scale(min(rs), max(rs), *_ACROSS, is_logarithmic=True)
    y = Scale(min(deltas) - margin, max(deltas) + margin, *_UP)
    lines = [" ".join(f"{x(float(p.r))},{y(p.delta)}" for p in curve if p.delta is not None) for curve in curves]
    bands, marks = [], []
    if main.verdict:
        ends = [x(r) for r in (1, *(root.r for root in main.verdict.crossings), x.high)]
        bands = list(zip(regime_signs(main.verdict.regime), ends, ends[1:], strict=False))
        marks = [(x(root.r), wording.crossing(root)) for root in main.verdict.crossings if root.r <= x.high]
    return {"x": x, "y": y, "lines": lines, "bands": bands, "marks": marks}


def _drawing(graph: Graph, like: str | None) -> Strokes:
    """While edges are edited, the vertices stay where they were in the graph `like`."""
    earlier = graph if like is None else addresses.graph_named(like, graph.directed)
    return Strokes(graph, _positions(earlier if earlier.n == graph.n else graph))


def _after_edit(graph: Graph, given: addresses.Parameters) -> Response:
    result = edited(graph, given["edit"], addresses.whole(given, "a"), addresses.whole(given, "b"))
    like = given.get("like", given["g"]) if result.n == graph.n else None
    return redirect(addresses.link("/graph", g=graph6.encode(result), like=like, r=given.get("r")), 303)


def graph_page(site: Site) -> str | Response:
    given = addresses.parameters(("g", "r", "like", "prove", "edit", "a", "b"))
    if "g" not in given:
        raise InputError("give a graph as g: graph6, or a family such as ell:6")
    chosen, refusal = addresses.fitness(given) or Fraction(2), None
    if not in_float_range((chosen,))[0]:
        raise InputError("this page takes r from 1e-6 to 1e6")
    with site.database() as database:
        directed = database.settings.directed
    graph = addresses.graph_named(given["g"], directed)
    if "edit" in given:
        try:
            return _after_edit(graph, given)
        except RefusedEditError as error:
            refusal = str(error)
    pinned = {pin: addresses.graph_named(pin, directed) for pin in addresses.pins()}
    insist = addresses.switch(given, "prove")
    studies = [study(site, graph, insist), *(study(site, other) for other in pinned.values())]
    reach = max(found.reach for found in studies)
    curves = [found.curve(site, chosen, reach) for found in studies]
    chart, main = _chart(studies[0], curves), studies[0]
    frames = [_frame(point, chart["x"], chart["y"]) for point in curves[0]]
    name = canonical_graph6(graph)
    return render_template(
        "graph.html",
        state={key: given[key] for key in ("g", "like", "r", "prove") if key in given},
        refusal=refusal,
        insist=insist,
        graph=graph,
        name=name,
        own_pin=given["g"] if graph.weighted or ":" in given["g"] else name,
        main=main,
        candidate=main.candidate(curves[0]),
        others=[
            (pin, thumbnail(graph6.encode(found.graph)), found.verdict, found.candidate(curve))
            for pin, found, curve in zip(pinned, studies[1:], curves[1:], strict=True)
        ],
        structure=main.structure(),
        strokes=_drawing(graph, given.get("like")),
        chart=chart,
        frames=frames,
        place=min(range(len(frames)), key=lambda place: abs(curves[0][place].r - chosen)),
        stops=BELOW_TO_ABOVE,
    )
