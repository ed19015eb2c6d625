"""Some formats are known but not read. Each is refused by its name, with a way to convert it."""

import re

from graphdb.errors import InputError

_NETWORKX = "in Python, read it with networkx.{} and save it with write_graphml"
_NAUTY = ("showg's or listg's list of edges, or of sizes", "the input of the program tutte", "Magma, GAP or Maple code")
_WAYS_OUT = {
    "DIMACS": """keep its edges with awk '$1 == "e" || $1 == "a" {print $2, $3, $4}' (with --directed for arcs)""",
    "METIS": "without weights, number its rows with awk '!/^%/ && n++ {print n - 1, $0}', for --input-format adjlist",
    "DOT": _NETWORKX.format("nx_pydot.read_dot"),
    "SIF": "list its edges with awk '{for (i = 3; i <= NF; i++) print $1, $i}'",
    **dict.fromkeys(("UCINET DL", "GDF", "VNA", "Tulip"), "open it in Gephi and export GraphML"),
    "LGL": "read it with igraph's Graph.Read_Lgl and save it as GraphML",
    "LEDA": _NETWORKX.format("read_leda"),
    "a networkx multiline adjacency list": _NETWORKX.format("read_multiline_adjlist"),
    "networkx's p2g": _NETWORKX.format("readwrite.p2g.read_p2g"),
    "networkx's drawing in text": "save the graph with write_graphml",
    "a list of vertices and then of edges, as in TGF": "keep only the edges",
    "graph6 with other columns": "keep only the strings (with cut or awk), or name their column graph6 in a header",
    "a sparse matrix as MATLAB or SciPy prints it": "save it as .mat or Matrix Market",
    "dreadnaut's input": "convert it with nauty's dretog",
    "a Mathematica Graph with its vertices or options": "print its EdgeList, or Normal[WeightedAdjacencyMatrix[g]]",
    **dict.fromkeys(_NAUTY, "give the graph6 that it was made from"),
    "LaTeX": "save the graph as GraphML",
    "TSPLIB or HCP": "keep only the lines of its edges",
}
_MAGIC = {
    rb"\x80[\x02-\x05]": ("a pickle", "save the graph with networkx.write_graphml"),
    rb"\x89HDF|MATLAB 7\.3": ("HDF5 or MATLAB 7.3", "save it with MATLAB's save -v7"),
    rb"(?s)[\0-\x34]\0\0\0..\0\0..\0\0[\0\1]\0\0\0": ("MATLAB 4", "save it with MATLAB's save -v7"),
    rb"\xd0\xcf\x11\xe0": ("an old Excel workbook", "save the sheet as CSV or .xlsx"),
    rb"RD[AX][23]\n|X\n\0\0": ("R's binary data", "save it with write.csv or igraph's write_graph"),
    rb"PAR1\x15": ("Parquet", "save it as CSV"),
    rb"\x28\xb5\x2f\xfd": ("compressed with zstd", "unpack it first"),
    rb">>\w+_code": ("planar_code or another binary code of plantri", "have plantri write graph6, with -g"),
}
# Of the first lines that are no comments.
_OPENINGS = {
    r"(c( .*)?\n)*(p\s+[a-z]+\s+\d+\s+\d+|([ea]\s+\d+\s+\d+(\s+\S+)?\n){3}|(c( \S+){3}.*\n){3})": "DIMACS",
    r"""(?s:/\*.*?\*/\s*)?(?i:(strict\s+)?(di)?graph)\b\s*("[^"]*"|[\w.]+)?\s*\{""": "DOT",
    r"(?i:dl[\s,]+(n[rcm]?\s*=|n\s+\d+\s+(format|data|labels)|format\b))": "UCINET DL",
    r"(node|edge)def>": "GDF",
    r"(?i:\*(node|tie) (data|properties))": "VNA",
    r"\(tlp\b": "Tulip",
    r"\S+[ ,;\t]\d+\n[^\s,;]+[ ,;\t]\{['}]": "a networkx multiline adjacency list",
    r"LEDA\.GRAPH": "LEDA",
    r"[╙╟]──|\+-- ": "networkx's drawing in text",
    r"(.*\n){0,3}?\( *\d+, *\d+\)\s+(?:->\s+)?[-+.\de]+\n": "a sparse matrix as MATLAB or SciPy prints it",
    r"(!.*\n)*;?n ?(= ?\d+ .*g\n|\d+d?g)": "dreadnaut's input",
    r"\d+ \d+( 1)?\n\d+ \d+  \d+ \d+(  |\n)|Graph \d+ has \d+ ": "showg's or listg's list of edges, or of sizes",
    r"\d+--\d+,\d+--": "the input of the program tutte",
    r"(.*= *)?Graph\[(Range|\{[^{}]*\},)": "a Mathematica Graph with its vertices or options",
    r"\\(documentclass|begin)\b": "LaTeX",
    r"NAME ?: .*\n(.*\n){0,3}TYPE ?:": "TSPLIB or HCP",
    r"\w+ := ": "Magma, GAP or Maple code",
}
_SUFFIXES = {".sif": "SIF", ".lgl": "LGL", ".metis": "METIS"}


def unread_format_error(name: str, way_out: str = "", *, may_be_edges: bool = False) -> InputError:
    """Return the error for the format `name`, with how to convert it. `may_be_edges` adds how to force an edge list."""
    verb, otherwise = ("looks like", "; for an edge list, give --input-format edgelist") if may_be_edges else ("is", "")
    return InputError(f"this {verb} {name}, which graphdb does not read; {way_out or _WAYS_OUT[name]}{otherwise}")


def refuse_by_magic_bytes(head: bytes) -> None:
    for magic, (name, way_out) in _MAGIC.items():
        if re.match(magic, head):
            raise unread_format_error(name, way_out)


def refuse_by_opening_or_suffix(opening: str, suffix: str) -> None:
    for pattern, name in _OPENINGS.items():
        if re.match(pattern, opening):
            raise unread_format_error(name, may_be_edges=name == "DIMACS")
    if suffix in _SUFFIXES:
        raise unread_format_error(_SUFFIXES[suffix], may_be_edges=True)
