"""This module writes pictures as plain TikZ, so that a paper can set them in its own fonts and restyle them."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from graphdb.drawing.strokes import Stroke, Strokes, own_names
from graphdb.graphs.graph import Graph
from graphdb.report.crossing_labels import axes_shares

_GRAPH_UNIT = 1.6  # cm
PANEL_SIZE, OVERLAY_SIZE = (6.1, 3.8), (9.6, 5.6)  # cm

# Empty braces keep a mark out of ligatures.
_SPECIALS = {
    **{special: f"\\{special}" for special in "#$%&_{}"},
    **{mark: mark + "{}" for mark in "-,'"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "`": r"\`{}",
    "|": r"\textbar{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    '"': r"\texttt{\char34}",
    "ℓ": r"$\ell$",
    "…": r"\dots{}",
    **{letter: f"\\{name}{{}}" for letter, name in zip("ßæÆøØłŁ", ("ss", "ae", "AE", "o", "O", "l", "L"), strict=True)},
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327", "`'^~=u.\"rHvc", strict=True)
)
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΥΦΨΩ"
_DASHES = {"-": "solid", "--": "dashed", "-.": "dash dot", ":": "dotted"}


def _escaped_character(character: str) -> str:
    if character in _SPECIALS:
        return _SPECIALS[character]
    if " " <= character <= "~":
        return character
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name.title() if character.isupper() else name}$"
    letter, *marks = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{letter}}}"
    return f"[U+{ord(character):04X}]"  # pdflatex stops at a character that it has no font for


def escaped(text: str) -> str:
    r"""Return TeX that prints this text, in ASCII.

    >>> print(escaped("50% of é_1"))
    50\% of \'{e}\_1
    """
    return "".join(map(_escaped_character, unicodedata.normalize("NFC", text)))


def _point(point: complex) -> str:
    return f"({point.real:z.3f},{point.imag:z.3f})"


def _anchor(across: int, up: int) -> str:
    """Return the TikZ anchor for a text that extends right and up (1), left and down (-1) or is centred (0)."""
    return " ".join(filter(None, [("north", "", "south")[up + 1], ("east", "", "west")[across + 1]])) or "center"


def _tikzpicture(options: str, lines: Iterable[str]) -> str:
    start = f"\\begin{{tikzpicture}}[baseline=(current bounding box.center), {options}]"
    return "\n".join([start, *(f"  {line}" for line in lines), r"\end{tikzpicture}"])


def _edge_command(stroke: Stroke, directed: bool) -> str:
    (a, b), (_, first, second, _) = stroke.ends, stroke.curve
    course = "--" if stroke.is_straight else f".. controls {_point(first)} and {_point(second)} .."
    arrow = ", -latex" if directed else ""
    return f"\\draw[edge, line width={0.7 * stroke.width:.2f}pt{arrow}] (v{a}) {course} (v{b});"


def graph_picture(graph: Graph, captions: Sequence[str]) -> str:
    """Return the TikZ of a graph. Edges refer to their vertices by name, so a vertex can be moved by hand."""
    strokes = Strokes(graph)
    lines = [f"\\node[vertex] (v{vertex}) at {_point(dot)} {{}};" for vertex, dot in enumerate(strokes.dots)]
    lines += (_edge_command(stroke, graph.directed) for stroke in strokes.edges)
    lines += (f"\\node[weight] at {_point(s.weight_place)} {{{s.weight}}};" for s in strokes.edges if s.weight)
    for label in strokes.labels(own_names(graph)):
        style = f"name label, anchor={_anchor(*label.alignment)}"
        lines.append(f"\\node[{style}] at {_point(label.place)} {{{escaped(label.text)}}};")
    lines += (f"\\node[caption] at (current bounding box.south) {{{escaped(text)}}};" for text in captions)
    styles = [
        f"x={_GRAPH_UNIT}cm, y={_GRAPH_UNIT}cm",
        f"vertex/.style={{circle, fill, inner sep=0pt, minimum size={2 * _GRAPH_UNIT * strokes.radius:.2f}cm}}",
        "edge/.style={black!60}",
        r"weight/.style={fill=white, inner sep=0.5pt, font=\tiny}",
        r"name label/.style={inner sep=1pt, font=\scriptsize}",
        r"caption/.style={below, inner sep=2pt, font=\scriptsize\ttfamily}",
    ]
    return _tikzpicture(",\n    ".join(styles), lines)


def _tikz_colour(code: str) -> str:
    red, green, blue = bytes.fromhex(code.removeprefix("#"))
    return f"color={{rgb,255:red,{red};green,{green};blue,{blue}}}"


def _line_options(line: Any) -> str:
    width = 0.7 * line.get_linewidth()
    return f"{_tikz_colour(line.get_color())}, {_DASHES[line.get_linestyle()]}, line width={width:.2f}pt"


def _line_commands(axes: Any, line: Any) -> Iterator[str]:
    points = (line.get_transform() - axes.transAxes).transform(line.get_xydata())
    places = [_point(complex(x, y)) for x, y in points if np.isfinite(x + y)]
    if line.get_linestyle() in _DASHES:
        rows = (" ".join(places[start : start + 7]) for start in range(0, len(places), 7))
        yield f"\\draw[{_line_options(line)}] plot coordinates {{" + "\n    ".join(rows) + "};"
    else:
        fill = "fill=white" if line.get_markerfacecolor() == "white" else "fill"
        circle = f"circle[radius={0.4 * line.get_markersize():.1f}pt]"
        yield from (f"\\draw[{_tikz_colour(line.get_color())}, {fill}] {place} {circle};" for place in places)


def _tex_number(value: float) -> str:
    return re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", f"${value:z.10g}$").replace(r"$1\times", "$")


def _tick_commands(axes: Any) -> Iterator[str]:
    for r in axes.get_xticks():
        if 0 <= (x := axes_shares(axes, [(r, 0)])[0, 0]) <= 1:
            yield f"\\draw ({x:.3f},0) -- ++(0,-2pt) node[below] {{{_tex_number(r)}}};"
    for delta in axes.get_yticks():
        if 0 <= (y := axes_shares(axes, [(1, delta)])[0, 1]) <= 1:
            yield f"\\draw (0,{y:.3f}) -- ++(-2pt,0) node[left] {{{_tex_number(delta)}}};"


def _legend_commands(legend: Any) -> Iterator[str]:
    yield r"\coordinate (entry) at (0,0 |- current bounding box.south);"
    for index, (line, text) in enumerate(zip(legend.get_lines(), legend.get_texts(), strict=True)):
        start = f"([yshift=-{8 + 11 * index}pt]entry)"
        yield f"\\draw[{_line_options(line)}] {start} -- ++(20pt,0) node[right, black] {{{escaped(text.get_text())}}};"


def axes_picture(axes: Any, size: tuple[float, float], footnote: str) -> str:
    """Return the TikZ of matplotlib's `axes` of Δ against r, of this `size` in cm. `footnote` follows the x label."""
    ticks = list(_tick_commands(axes))  # first, since that settles the limits
    back_to_front = sorted(axes.lines, key=lambda line: line.get_zorder())
    lines = [command for line in back_to_front for command in _line_commands(axes, line)]
    lines += [r"\draw (0,1) -- (0,0) -- (1,0);", *ticks]
    lines += [
        f"\\node[below] at (0.5,0 |- current bounding box.south) {{{axes.get_xlabel()}; {escaped(footnote)}}};",
        f"\\node[rotate=90, above] at (0,0.5 -| current bounding box.west) {{{axes.get_ylabel()}}};",
    ]
    if title := axes.get_title("right"):
        lines.append(f"\\node[above left] at (1,1) {{{escaped(title)}}};")
    for text in axes.texts:
        place = _point(complex(*text.get_position()))
        lines.append(f"\\node[{_tikz_colour(text.get_color())}] at {place} {{{text.get_text()}}};")
    if legend := axes.get_legend():
        lines += _legend_commands(legend)
    return _tikzpicture(f"x={size[0]}cm, y={size[1]}cm, font=\\scriptsize", lines)


def document(rows: Iterable[Sequence[str]]) -> str:
    """Return a TeX file that sets the pictures of each row side by side."""
    body = "\\par\\medskip\n".join("\\quad\n".join(row) + "\n" for row in rows)
    return (
        "% Made by graphdb. Compile it as it is, or \\input it in a document that has \\usepackage{tikz}.\n"
        "\\ifdefined\\tikzpicture \\def\\graphdbend{}\\else\n"
        "  \\documentclass{article}\\usepackage[margin=2cm]{geometry}\\usepackage{tikz}\\pagestyle{empty}\n"
        "  \\def\\graphdbend{\\end{document}}\\begin{document}\n"
        f"\\fi\n{{\\centering\n{body}\\par}}\n\\graphdbend\n"
    )
