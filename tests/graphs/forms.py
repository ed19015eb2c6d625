"""One graph, the paw, in the forms that people and programs write it."""

import bz2
import gzip
import io
import json
import lzma
import warnings

import networkx as nx
import numpy as np
import openpyxl
import scipy.io

from graphdb.graphs.formats.draft import Options
from graphdb.graphs.formats.recognise import read_stream

PAW = nx.Graph(["ab", "bc", "ca", "cd"])
ROWS = ["0 1 1 0", "1 0 1 0", "1 1 0 1", "0 0 1 0"]
MATRIX = "\n".join(ROWS)
LABELLED = "\n".join(f"{label} {row}" for label, row in zip("abcd", ROWS, strict=True))
ARRAY = np.array([row.split() for row in ROWS], int)
GRAPHML = "\n".join(nx.generate_graphml(PAW))

FORMS = {
    "graph6": "Cx",
    "graph6 header": ">>graph6<<Cx",
    "graph6 header line": ">>graph6<<\n# the paw\nCx",
    "sparse6": nx.to_sparse6_bytes(PAW, header=False).decode(),
    "sparse6 header": nx.to_sparse6_bytes(PAW).decode(),
    "our csv": "n,graph6\n4,Cx",
    "spaces": "0 1\n1  2\n2 0\n2 3",
    "tabs": "New York\tSmith, J\nSmith, J\tc\nc\tNew York\nc\td",
    "commas": 'a b, "x, y"\n"x, y",c\nc,a b\nc,\td',
    "semicolons": "é;ü\nü;c\nc;é\nc;d\n;",
    "mixed": "a,b\nb c\nc;a\nc\td",
    "comments": "# paw\n% too\n1 2 # first\n2 C#\nC# 1#last\nC# 4",
    "header": "source,target\na,b\nb,c\nc,a\nc,d",
    "header with weights": "gene A,gene B,score\na,b,1\nb,c,1.0\nc,a,1\nc,d,1",
    "numbered header": "node1 node2\nv1 v2\nv2 v3\nv3 v1\nv3 v4",
    "labels like a header": "v1 v2\nv2 v3\nv3 v1\nv3 v4",
    "pandas index": ",source,target\n0,a,b\n1,b,c\n2,c,a\n3,c,d",
    "Gephi": "Source,Target,Type,Id,Weight\n" + "\n".join(f"{a},{b},Undirected,7,1" for a, b in PAW.edges),
    "networkx": "a b {}\nb c {'weight': 1, 'colour': 'red'}\nc a {}\nc d {}",
    "printed tuples": "(0, 1)\n(1, 2)\n(2, 0)\n(2, 3)",
    "printed matrix": str([row.split() for row in ROWS]).replace("'", "").replace("], ", "],\n"),
    "notes and an empty column": "from,,to,remark\na,,b,checked\nb,,c,\nc,,a,\nc,,d,new",
    "pandas without names": ",0,1\n0,5,6\n1,6,7\n2,7,5\n3,7,8",
    "R": '"V1" "V2"\n"1" 2 1\n"2" 3 1\n"3" 4 1\n"4" 2 3',
    "both directions": "a b\nb a\nb c\nc a\nc d",
    "decimal comma": "sep=;\na;b;1,0\nb;c;1,0\nc;a;1,0\nc;d;1,0",
    "matrix": MATRIX,
    "compact matrix": MATRIX.replace(" ", ""),
    "NumPy matrix": MATRIX.replace("0", "0.0e+00").replace("1", "1.0e+00"),
    "labelled matrix": (" a b c d\n" + LABELLED).replace(" ", ","),
    "labelled with tabs": (" a b c d\n" + LABELLED).replace(" ", "\t"),
    "named corner": ("id a b c d\n" + LABELLED).replace(" ", ";"),
    "header only": "a b c d\n" + MATRIX,
    "row labels only": LABELLED,
    "numbered matrix": ",0,1,2,3\n0,0,1,1,0\n1,1,0,1,0\n2,1,1,0,1\n3,0,0,1,0",
    "blank zeros": ",a,b,c,d\na,,1,1,\nb,1,,1,\nc,1,1,,1\nd,,,1,",
    "columns in another order": ",d,a,b,c\na,0,0,1,1\nb,0,1,0,1\nc,1,1,1,0\nd,0,0,0,1",
    "GraphML": '<?xml version="1.0" encoding="utf-8"?>\n' + GRAPHML,
    "GML": "\n".join(nx.generate_gml(PAW)),
    "GML without labels": "graph [\n"
    + "".join(f"node [ id {v} ]\n" for v in range(4))
    + "".join(f"edge [ source {a} target {b} ]\n" for a, b in ((0, 1), (1, 2), (2, 0), (2, 3)))
    + "]",
    "a title": "Contacts, plot 4\nby hand\n\nsource,target\na,b\nb,c\nc,a\nc,d",
    "a title from a spreadsheet": "Contacts,,\n,,\nfrom,to,weight\na,b,1\nb,c,1\nc,a,1\nc,d,1",
    "a semicolon in a cell": "from,to,note\na,b,x; y\nb,c,x;y\nc,a,\nc,d,z",
    "a semicolon in a label": "a b\nb a\nb c\nc a\nc d;x",
    "ends after other columns": "site,ind1,ind2\nwood,a,b\nwood,b,c\nwood,c,a\nfield,c,d",
    "a column of row numbers": "Unnamed: 0,left,right\n0,5,6\n1,6,7\n2,7,5\n3,7,8",
    "R with gaps": '"V1" "V2"\n"2" 2 1\n"5" 3 1\n"4" 4 1\n"9" 2 3',
    "R without quotes": "from to\n2 a b\n5 b c\n4 c a\n9 c d",
    "R's printed matrix": "     [,1] [,2] [,3] [,4]\n" + "\n".join(f"[{k},] {row}" for k, row in enumerate(ROWS, 1)),
    "R's names for columns": '"X4","X1","X2","X3"\n"1",0,0,1,1\n"2",0,1,0,1\n"3",1,1,1,0\n"4",0,0,0,1',
    "labels in brackets": "(0, 0)\t(0, 1)\n(0, 1)\t(1, 1)\n(1, 1)\t(0, 0)\n(1, 1)\t(1, 2)",
    "NumPy's weights": "a b {'weight': np.float64(1.0), 'x': np.int64(3)}\nb c {}\nc a {'weight': np.True_}\nc d {}",
    "dashes": "a - b\nb--c\nc <-> a\nc<->d",
    "SNAP": "# Undirected graph: paw.txt\n# FromNodeId\tToNodeId\n0\t1\n1\t2\n2\t0\n2\t3",
    "KONECT with times": "% sym positive\n% 4 4 4\n1 2 1\t1100\n2 3 1\t1200\n3 1 1\t1300\n3 4 1\t1400",
    "labels like a header's": (",start,b,c,end\n" + LABELLED)
    .replace("a ", "start ")
    .replace("\nd ", "\nend ")
    .replace(" ", ","),
    "titled matrix": "The paw:\n4\n" + MATRIX,
    "titled labelled matrix": "Contacts\n" + (" a b c d\n" + LABELLED).replace(" ", ","),
    "matrix with colons": "\n".join(f"{label}: {row}" for label, row in zip("abcd", ROWS, strict=True)),
    "matrix on one line": ", ".join(" ".join(ROWS).split()),
    "digits on one line": "".join(ROWS).replace(" ", ""),
    "NumPy's print": str(ARRAY * 1.0),
    "NumPy's repr": repr(ARRAY.astype(np.int8)),
    "indented JSON matrix": json.dumps(ARRAY.tolist(), indent=1),
    "MATLAB": "% the paw\nA = [" + ";\n".join(ROWS) + "];",
    "MATLAB by lines": "A = [\n" + MATRIX + "\n]",
    "MATLAB's display": "A =\n\n" + MATRIX,
    "Mathematica's matrix": "Out[1]= " + str(ARRAY.tolist()).replace("[", "{").replace("]", "}"),
    "Mathematica's edges": r"{a \[UndirectedEdge] b, b <-> c, UndirectedEdge[c, a]," + "\n c <-> d}",
    "Mathematica's export": "\n".join(f"UndirectedEdge[{a}, {b}]" for a, b in PAW.edges),
    "Mathematica's graph": "Graph[{1 <-> 2, 2 <-> 3, 3 <-> 1, 3 <-> 4}]",
    "Python's edges": repr(PAW.edges),
    "Python's edges with data": "edges = " + str(list(PAW.edges(data=True))),
    "Python's set": "{(0, 1), (1, 2), (2, 0), (2, 3)}",
    "adjacency list": "a b c\nb c\nc d\nd",
    "adjacency list both ways": "1 2 3\n2 1 3\n3 1 2 4\n4 3",
    "House of Graphs": "1: 2 3\n2: 1 3\n3: 1 2 4\n4: 3",
    "showg": "Graph 1, order 4.\n  0 : 1 2;\n  1 : 0 2;\n  2 : 0 1\n  3;\n  3 : 2;",
    "Pajek": '*Network paw\n*Vertices 4\n1 "a b" 0.1 0.2\n2 "a b"\n*Arcs\n*Edges\n1 2 1 c Red\n2 3 c Red\n3 1\n3 4',
    "Pajek's lists": "*Vertices 4\n*Edgeslist\n1 2\n3 1 2 4\n*Partition p\n*Vertices 4\n1\n1\n2\n2",
    "Pajek's matrix": "*vertices 4\n*matrix\n" + MATRIX,
    "Matrix Market": "%MatrixMarket matrix coordinate pattern symmetric\n%\n4 4 4\n2 1\n3 1\n3 2\n4 3",
    "Matrix Market array": "%%MatrixMarket matrix array real general\n4 4\n" + "\n".join(MATRIX.split()),
    "GEXF": "\n".join(nx.generate_gexf(PAW)),
    "JSON": json.dumps(
        {"nodes": [{"id": v} for v in PAW], "links": [{"source": a, "target": b} for a, b in PAW.edges]}
    ),
}
SAVINGS = {
    "plain": str.encode,
    "mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 BE": lambda text: ("\n" + text).encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "blanks": lambda text: ("\n  " + text.replace("\n", " \n\n ") + " \n\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2": lambda text: bz2.compress(text.encode(), 1),
    "xz": lambda text: lzma.compress(text.encode(), preset=0),
}


def read(data, kind=None, **options):
    stream = io.BytesIO(data.encode() if isinstance(data, str) else data)
    return [found.announced() for found in read_stream(stream, "f", kind, Options(**options))]


def read_and_told(data, kind=None, **options):
    """Return the one graph in some data, and all its warnings as one text."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        (graph,) = read(data, kind, **options)
    return graph, "\n".join(str(warning.message) for warning in caught)


def written(write):
    stream = io.BytesIO()
    write(stream)
    return stream.getvalue()


def npy(array):
    return written(lambda stream: np.save(stream, array))


def mat(compress=False, **variables):
    return written(lambda stream: scipy.io.savemat(stream, variables, do_compression=compress))


def xlsx(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def arcs(graph):
    """As text, such as "ab:1/2 ba:1/2", whatever the order of the vertices."""
    return " ".join(sorted(f"{graph.label(a)}{graph.label(b)}:{weight}" for a, b, weight in graph.arcs()))
