"""The docs' commands, SQL and Python are run as they are written. A block after `<!-- not run -->` is not."""

import os
import re
import subprocess
import sys

import pytest

from graphdb.cli.commands import make_parser
from tests.helpers import ROOT, fetch

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"(<!-- not run -->\n)?```(\w*)\n(.*?)```", re.DOTALL)


def blocks(page):
    return [(language, code) for skip, language, code in BLOCK.findall(page.read_text()) if not skip]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_examples(page, copy7, geng, tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/geng").symlink_to(geng)
    path = os.pathsep.join([os.path.dirname(sys.executable), str(tmp_path / "bin"), os.environ["PATH"]])
    if page.name == "tutorial.md":
        copy7.unlink()
    output = ""
    for language, code in blocks(page):
        if language == "sql":
            assert fetch(copy7, code), code
        elif language in ("sh", "python"):
            command = ["bash", "-e", "-o", "pipefail"] if language == "sh" else [sys.executable]
            done = subprocess.run(
                [*command, "-c", code], cwd=tmp_path, env=os.environ | {"PATH": path}, capture_output=True, text=True
            )
            assert done.returncode == 0, code + done.stderr
            output = done.stdout
        elif language == "output":
            assert code.split() == output.split()


def test_every_command_and_option_is_documented():
    manual = (ROOT / "docs/commands.md").read_text()
    for name, parser in make_parser()._subparsers._group_actions[0].choices.items():
        assert f"graphdb {name}" in manual and parser.description
        for action in parser._actions[1:]:
            assert action.help and (not action.option_strings or any(o in manual for o in action.option_strings)), (
                action
            )


def test_every_table_and_column_is_documented(order7):
    manual = (ROOT / "docs/schema.md").read_text()
    names = [
        name
        for (name,) in fetch(order7, "SELECT name FROM sqlite_master WHERE type != 'index' AND name NOT LIKE 'sqlite%'")
    ]
    for table in ("graphs", "fixation", "proofs", "crossings", "orders"):
        names += [row[1] for row in fetch(order7, f"PRAGMA table_info({table})")]
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_the_index_lists_every_page():
    """The site's navigation is made from the links that begin the rows of the index."""
    docs = ROOT / "docs"
    listed = re.findall(r"^\| \[[^]]+\]\(([^)]+)\)", (docs / "index.md").read_text(), re.MULTILINE)
    assert sorted(docs / name for name in ["index.md", *listed]) == sorted(docs.rglob("*.md"))


def test_anchors_resolve():
    def anchors(page):
        titles = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}

    links = [(page, *link) for page in PAGES for link in re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text())]
    assert (
        links and [link for page, *link in links if link[1] not in anchors(page.parent / (link[0] or page.name))] == []
    )


def test_links_resolve():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\((?!http)([^)#]+)", page.read_text())]
    assert links and [link for page, link in links if not (page.parent / link).exists()] == []
