"""This module serves one graph: its drawing, its curve beside the pinned graphs', its edits and its downloads."""

import io
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any

from flask import redirect, render_template, send_file
from werkzeug import Response

from graphdb.drawing import layout
from graphdb.drawing.plane_symmetries import canonically_numbered
from graphdb.errors import InputError
from graphdb.explorer import addresses, wording
from graphdb.explorer.charts import BELOW_TO_ABOVE, ramp_colour
from graphdb.explorer.curve_chart import curve_chart
from graphdb.explorer.editing import RefusedEditError, edited
from graphdb.explorer.graph_text import READING, plain_text, plot_command, read_graph
from graphdb.explorer.site import Site
from graphdb.explorer.study import CurvePoint, Study, shared_grid, study_graph
from graphdb.graphs import graph6
from graphdb.graphs.symmetry import canonical_graph6
from graphdb.moran.process.model import Model
from graphdb.moran.values import in_float_range
from graphdb.store.export import write_csv
from graphdb.store.results import Rows
from graphdb.store.settings import number_text

_VIEW = ("r", "rule", "init", "scale")  # these stay when the graph changes
_STATE = ("g", *READING, "like", "prove", *_VIEW)
_DOWNLOADS = {(None, None), ("csv", None), ("svg", None), ("svg", "drawing"), ("svg", "curves")}  # format and part
_LEAST_CONTRAST = 1e-7  # of Φ0; below it, colours would show only rounding

_positions = lru_cache(64)(layout.positions)


def _value_texts(point: CurvePoint | None, key_suffix: str = "") -> dict[str, str]:
    texts = ["not computed"] * 3
    if point:
        delta = "of uncertain sign" if point.delta is None else wording.signed_number(point.delta, point.error_bound)
        texts = [wording.number(point.phi), wording.number(point.phi0), delta]
    return {name + key_suffix: text for name, text in zip(("phi", "phi0", "delta"), texts, strict=True)}


def _slider_frame(point: CurvePoint, others: dict[int, Study], chart: dict[str, Any]) -> dict[str, Any]:
    """Return the texts, vertex colours and chart position to show at a point's r. `others` are the pinned graphs."""
    by_vertex = point.by_vertex or []
    spread = max([_LEAST_CONTRAST * point.phi0, *(abs(phi - point.phi0) for phi in by_vertex)]) or 1
    texts = _value_texts(point) | {
        "r": number_text(point.r),
        "lowest": wording.number(max(0.0, point.phi0 - spread), 4),
        "highest": wording.number(min(1.0, point.phi0 + spread), 4),
    }
    for place, other in others.items():
        texts |= _value_texts(next((theirs for theirs in other.points if theirs.r == point.r), None), f"-{place}")
    # Φ lies in [0, 1], so each side of Φ0 has a scale of its own where the spread would pass those.
    below, above = min(spread, point.phi0) or 1, min(spread, 1 - point.phi0) or 1
    shares = [(phi - point.phi0) / (above if phi > point.phi0 else below) for phi in by_vertex]
    return {
        "texts": texts | {f"vertex{v}": wording.number(phi) for v, phi in enumerate(by_vertex)},
        "fills": [ramp_colour(BELOW_TO_ABOVE, (1 + share) / 2) for share in shares],
        "x": chart["x"](float(point.r)),
        "y": chart["y"](point.delta or 0),
    }


def _study_pins(site: Site, main: Study) -> tuple[int | None, dict[int, Study], dict[int, InputError]]:
    """Study the pinned graphs. Return which pin, from 1, is `main` (or None), and the others' studies and errors."""
    own, others, failures = None, {}, {}
    for place, pin in enumerate(addresses.pins(), 1):
        try:
            graph = read_graph(pin, main.settings.directed, {}).graph
            if own is None and canonically_numbered(graph)[0] == canonically_numbered(main.graph)[0]:
                own = place
            else:
                name = f"pasted pin {place}" if graph.name == "pasted graph" else pin
                others[place] = study_graph(site, graph.named(name), main.model)
        except InputError as error:
            failures[place] = error
    return own, others, failures


def _attachment(text: str, name: str) -> Response:
    mimetype = "image/svg+xml" if name.endswith(".svg") else "text/csv"
    return send_file(io.BytesIO(text.encode()), mimetype, as_attachment=True, download_name=name)


def _curve_csv_download(main: Study) -> Response:
    columns, text = ["r", "phi", "phi0", "delta", "error_bound", "rule", "init"], io.StringIO()
    rows = [(float(p.r), p.phi, p.phi0, p.delta, p.error_bound, main.model.rule, main.model.init) for p in main.points]
    write_csv(Rows(columns, iter([rows])), text)
    return _attachment(text.getvalue(), "values.csv")


def graph_page(site: Site) -> str | Response:
    given = addresses.request_parameters((*_STATE, "edit", "a", "b", "format", "part"))
    if (given.get("format"), given.get("part")) not in _DOWNLOADS:
        raise InputError("the format must be svg or csv, and only svg takes a part, which is drawing or curves")
    if "g" not in given:
        if given.keys() & {"format", "edit"}:
            raise InputError("give a graph as g: an edge list, a matrix, graph6, or a family such as ell:6")
        return render_template("entry.html", error=None)
    chosen, refusal = addresses.fitness_parameter(given) or Fraction(2), None
    if not in_float_range((chosen,))[0]:
        raise InputError("this page takes r from 1e-6 to 1e6")
    with site.database() as database:
        settings = database.settings
    model = Model(given.get("rule", settings.model.rule), given.get("init", settings.model.init))
    reading = read_graph(given["g"], settings.directed, given)
    graph, view = reading.graph, {key: given[key] for key in _VIEW if key in given}
    if "edit" in given:
        try:
            ends = [addresses.whole_parameter(given, end) for end in ("a", "b")]
            result = edited(graph, given["edit"], *ends)
            like = given.get("like", graph6.encode(graph)) if result.n == graph.n else None
            return redirect(addresses.link("/graph", {"g": graph6.encode(result)} | view, like=like), 303)
        except RefusedEditError as error:
            refusal = str(error)
    main = study_graph(site, graph, model, insist := addresses.switch_parameter(given, "prove"))
    if given.get("format") == "csv":
        main.solve(site, [shared_grid([main], chosen), main.inner_points, settings.grid])
        return _curve_csv_download(main)
    own, others, failures = _study_pins(site, main)
    studies = [main, *others.values()]
    grid = shared_grid(studies, chosen)
    for found in studies:
        found.solve(site, [grid, main.inner_points, found.inner_points])
    chart = curve_chart(studies, given.get("scale"))
    frames = [_slider_frame(point, others, chart) for point in main.points]
    place = min(range(len(frames)), key=lambda place: abs(main.points[place].r - chosen))
    figure = {"main": main, "others": others, "chart": chart, "frame": frames[place], "reading": reading}
    # While edges are edited, the vertices stay where they were in the graph `like`.
    earlier = read_graph(given["like"], graph.directed, {}).graph if "like" in given else graph
    figure["positions"] = _positions(earlier if earlier.n == graph.n else graph)
    if "format" in given:
        style, part = (Path(__file__).parent / "static/figure.css").read_text("utf-8"), given.get("part", "figure")
        return _attachment(render_template("figure.svg", **figure, style=style, part=part), f"{part}.svg")
    name = canonical_graph6(graph)
    own_pin = plain_text(graph) if given.keys() & READING else given["g"]
    return render_template(
        "graph.html",
        **figure,
        state={key: given[key] for key in _STATE if key in given},
        view=view,
        refusal=refusal,
        insist=insist,
        name=name,
        own_pin=own_pin if graph.weighted or reading.form == "family" else name,
        own=own,
        failures=failures,
        frames=frames,
        place=place,
        command=plot_command([found.graph for found in studies], model),
    )
