"""This module defines the parts of a report, and shows them on one self-contained HTML page."""

import base64
from dataclasses import dataclass, field
from html import escape
from typing import Any

from graphdb.report.drawing import figure_bytes
from graphdb.version import __version__

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 62rem;
       margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc; }
table { border-collapse: collapse; margin: 1rem 0; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { text-align: left; vertical-align: top; padding: 0.25rem 0.8rem 0.25rem 0; border-bottom: 1px solid #e2e2e2; }
.claims { width: 100%; table-layout: fixed; overflow-wrap: anywhere; }
.claims th:last-child { width: 6.5rem; }
.agrees { color: #0072B2; } .corrected { color: #8a5a00; font-weight: 600; }
.mismatch { color: #fff; background: #D55E00; font-weight: 600; }
img { max-width: 100%; } figure { margin: 1rem 0; } figcaption { color: #555; font-size: 0.9rem; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; font-size: 0.8rem; }
.wide { overflow-x: auto; }
"""


@dataclass(frozen=True)
class Claim:
    """A Claim is a statement of the paper, with what was computed and whether that bears it out."""

    statement: str
    computed: str
    holds: bool
    label: str = "agrees"  # This is the verdict if the claim holds.

    @property
    def verdict(self) -> str:
        return self.label if self.holds else "MISMATCH"


@dataclass(frozen=True)
class Table:
    """A table is written to NAME.csv, and it also appears on the page if `shown` is true."""

    name: str
    columns: list[str]
    rows: list[tuple[Any, ...]]
    shown: bool = True


@dataclass
class Section:
    title: str
    text: str
    claims: list[Claim]
    figure: tuple[Any, str]  # This is a matplotlib figure and its caption.
    tables: list[Table]
    formulas: dict[str, str] = field(default_factory=dict)


def _cell_html(value: Any) -> str:
    return escape(f"{value:.10g}" if isinstance(value, float) else str(value))


def _claims_html(claims: list[Claim]) -> str:
    rows = "".join(
        f"<tr><td>{escape(claim.statement)}</td><td>{escape(claim.computed)}</td>"
        f'<td class="{claim.verdict.lower()}">{claim.verdict}</td></tr>\n'
        for claim in claims
    )
    return f'<table class="claims"><tr><th>Claim</th><th>Computed</th><th>Result</th></tr>\n{rows}</table>'


def _table_html(table: Table) -> str:
    head = "".join(f"<th>{escape(column.replace('_', ' '))}</th>" for column in table.columns)
    rows = "".join(f"<tr>{''.join(f'<td>{_cell_html(value)}</td>' for value in row)}</tr>\n" for row in table.rows)
    return f'<div class="wide"><table><tr>{head}</tr>\n{rows}</table></div>'


def _section_html(section: Section) -> str:
    parts = [f"<h2>{escape(section.title)}</h2>", f"<p>{escape(section.text)}</p>"]
    parts += [_claims_html(section.claims)] if section.claims else []
    source = f"data:image/svg+xml;base64,{base64.b64encode(figure_bytes(section.figure[0], 'svg')).decode()}"
    caption = escape(section.figure[1])
    parts.append(f'<figure><img alt="{caption}" src="{source}"><figcaption>{caption}</figcaption></figure>')
    parts += [_table_html(table) for table in section.tables if table.shown]
    parts += [
        f"<details><summary>{escape(name)}</summary><pre>{escape(formula)}</pre></details>"
        for name, formula in section.formulas.items()
    ]
    files = ", ".join(f"<code>{escape(table.name)}.csv</code>" for table in section.tables)
    return "\n".join([*parts, f"<p>Numbers: {files}</p>"])


def html_page(title: str, introduction: str, sections: list[Section]) -> str:
    claims = [claim for section in sections for claim in section.claims]
    failed = sum(not claim.holds for claim in claims)
    summary = f"{failed} of {len(claims)} checks failed." if failed else f"All {len(claims)} checks passed."
    body = "\n".join(map(_section_html, sections))
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(title)}</title><style>{_STYLE}</style></head><body>
<h1>{escape(title)}</h1>
<p>{escape(introduction)}</p>
<p><strong>{summary}</strong> Made by graphdb {__version__}.</p>
{body}
</body></html>
"""
