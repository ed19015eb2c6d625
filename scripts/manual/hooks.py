"""Turns the plain Markdown of docs/ into a site, so that no page needs markup that only Sphinx understands."""

import inspect
import re

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers import TextLexer
from sphinx.util import logging

import graphdb

logger = logging.getLogger(__name__)

# In running text, e_ij, v_(k+1), 2^-53 and r^|S| have a subscript or an exponent.
SCRIPT = re.compile(r"(?<=\S)([_^])(?:\(([^()]+)\)|(-?(?:\|S\||[A-Za-z0-9]+|[α-ω])))")


def navigation(index):
    """Return a hidden table of contents for each section of index.md, with the pages that begin its tables' rows."""
    text = ""
    for section in index.split("\n## ")[1:]:
        if pages := re.findall(r"^\| \[([^]]+)\]\(([^)#]+)\.md\)", section, re.MULTILINE):
            entries = "".join(f"{title} <{page}>\n" for title, page in pages)
            text += f"\n```{{toctree}}\n:hidden:\n:caption: {section.splitlines()[0]}\n\n{entries}```\n"
    return text


def reference_entry(name):
    """Return the title of the section that a public name belongs in, and the directive that documents it."""
    value = getattr(graphdb, name)
    if not inspect.isclass(value):
        is_family = value.__module__ == graphdb.star.__module__
        return "Families of graphs" if is_family else "Functions", f".. autofunction:: graphdb.{name}"
    if issubclass(value, BaseException):
        return "Errors and warnings", f".. autoexception:: graphdb.{name}\n   :show-inheritance:"
    return "Classes", f".. autoclass:: graphdb.{name}\n   :members:\n   :special-members: __call__"


def reference():
    """Return the sections of the Python reference. `dir(graphdb)` lists the names of graphdb/__init__.pyi."""
    sections = {"Functions": [], "Families of graphs": [], "Classes": [], "Errors and warnings": []}
    for name in dir(graphdb):
        title, directive = reference_entry(name)
        sections[title].append(f"```{{eval-rst}}\n{directive}\n```\n")
    return "".join(f"\n## {title}\n\n" + "\n".join(entries) for title, entries in sections.items())


def add_generated_parts(app, page, source):
    if page == "index":
        source[0] += navigation(source[0])
    elif page == "reference":
        source[0] += reference()


def offer_outside_pages_as_files(app, page, source):
    """Make a download of each link to Markdown outside docs/. Sphinx does that by itself for other kinds of file."""
    to_root = re.escape("../" * (page.count("/") + 1))
    source[0] = re.sub(rf"\]\(({to_root}[^)]+\.md)\)", r"](path:\1)", source[0])


def escape_docstring(app, kind, name, value, options, lines):
    """Keep reStructuredText from taking |Δ| or a star for markup, and make code of what stands in backticks."""
    in_example = False
    for number, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[number] = re.sub(r"`+([^`]+)`+(\w*)|[|*]|_\b", escape_markup, line)


def escape_markup(match):
    if match[1] is None:
        return f"\\{match[0]}"
    # An ending, as in `Graph`s, must be set off by an escaped space, which does not show.
    return f"``{match[1]}``\\ {match[2]}" if match[2] else f"``{match[1]}``"


def shorten_signature(app, kind, name, value, options, signature, returns):
    """Show the default of `progress` by its name, and not as an object."""
    return signature and re.sub(r"progress=<[^>]+>", "progress=SILENT", signature), returns


def skip_described_fields(app, kind, name, value, skip, options):
    """Leave out the fields of a named tuple, since its `Attributes:` section describes them."""
    return True if type(value).__name__ == "_tuplegetter" else None


def typeset_scripts(app, document):
    """Lower the subscripts and raise the exponents of the symbols in running text."""
    if app.env.docname == "reference":
        return
    for text in list(document.findall(nodes.Text)):
        if isinstance(text.parent, nodes.literal | nodes.math | nodes.FixedTextElement):
            continue
        parts, done = [], 0
        for match in SCRIPT.finditer(text):
            script = nodes.subscript if match[1] == "_" else nodes.superscript
            parts += [nodes.Text(text[done : match.start()]), script(text=match[2] or match[3])]
            done = match.end()
        if parts:
            text.parent.replace(text, [*parts, nodes.Text(text[done:])])


def mathml(node, display):
    # A prime is already high in its font, so as an exponent it would be too small to read.
    formula = node.astext().replace("''", r"\text{″}").replace("'", r"\text{′}")
    markup = convert(formula, display=display)
    if unknown := re.findall(r"\\[A-Za-z]+", markup):
        logger.warning("cannot typeset %s", ", ".join(unknown), location=node)
    return re.sub(r"<mo[^>]*>(&#x0007C;|\|)</mo>", '<mo stretchy="false" lspace="0" rspace="0">|</mo>', markup)


def write_inline_formula(writer, node):
    writer.body.append(mathml(node, "inline"))
    raise nodes.SkipNode


def write_displayed_formula(writer, node):
    writer.body.append(f'<div class="formula">{mathml(node, "block")}</div>')
    raise nodes.SkipNode


def setup(app):
    app.add_lexer("output", TextLexer)  # the blocks that show what an example prints
    app.add_html_math_renderer("mathml", (write_inline_formula, None), (write_displayed_formula, None))
    app.connect("source-read", add_generated_parts)
    app.connect("source-read", offer_outside_pages_as_files)
    app.connect("autodoc-process-docstring", escape_docstring, priority=400)  # before Napoleon adds its own markup
    app.connect("autodoc-process-signature", shorten_signature)
    app.connect("autodoc-skip-member", skip_described_fields)
    app.connect("doctree-read", typeset_scripts)
