"""This module redoes the paper, and writes the page, its numbers and the checker of the theorem."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from graphdb.api import prove
from graphdb.errors import InputError
from graphdb.graphs import families
from graphdb.moran.ell_theorem import check_ell_theorem
from graphdb.progress import SILENT, Progress
from graphdb.report import drawing, paper
from graphdb.report.page import Claim, Section, Table, html_page
from graphdb.store.export import export_rows
from graphdb.store.files import replacing
from graphdb.store.results import Rows

_INTRODUCTION = (
    "The results of F. Alcalde Cuesta, P. González Sequeiros and Á. Lozano Rojo, computed again from nothing. "
    "Φ(r) is the chance that one mutant of fitness r takes over a graph, Φ0 is the same chance in a well-mixed "
    "population, and Δ = Φ - Φ0. The rule is Birth-death and the mutant starts at a uniformly drawn vertex, "
    "unless a section says otherwise."
)


@drawing.figure_style()
def reproduce(
    folder: str | os.PathLike[str], *, trials: int = 5_000_000, workers: int | None = None, progress: Progress = SILENT
) -> list[Claim]:
    """Redo the paper "Suppressors of Selection" from nothing.

    Args:
        folder: where index.html, the CSV files and the checker of the ℓ-graph theorem go.
        trials: runs for each simulated point.
        workers: cores to use; all by default.
        progress: is told how far the work is.

    Returns:
        Each claim of the paper, beside what was computed.

    Raises:
        InputError: the folder cannot be written, or an argument cannot be used.
        GraphdbError: the `plot` extra is not installed.
    """
    target = Path(folder)
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {target}: {error.strerror}") from error
    with tempfile.TemporaryDirectory() as scratch:
        ells = {n: prove(families.ell(n)) for n in range(6, 25, 2)}
        makers: list[Callable[[], Section]] = [
            lambda: paper.order6_section(Path(scratch), workers),
            lambda: paper.exact_functions_section(ells),
            lambda: paper.larger_orders_section(ells, trials, workers),
            paper.unbalanced_section,
            paper.bipartite_section,
            paper.death_birth_section,
            lambda: paper.fixation_time_section(Path(scratch), workers),
        ]
        progress.start("reproduce", len(makers), unit="sections")
        sections = []
        for make in makers:
            sections.append(make())
            progress.advance(1)
        progress.finish()
    claims = [claim for section in sections for claim in section.claims]
    summary = Table("claims", ["claim", "computed", "result"], [(c.statement, c.computed, c.verdict) for c in claims])
    for table in (summary, *(table for section in sections for table in section.tables)):
        export_rows(Rows(table.columns, [table.rows]), target / f"{table.name}.csv", "csv")
    for source in (Path(check_ell_theorem.__file__), check_ell_theorem.COEFFICIENTS):
        with replacing(target / source.name) as draft:
            draft.write_bytes(source.read_bytes())
    with replacing(target / "index.html") as draft:
        draft.write_text(html_page("Suppressors of Selection, reproduced", _INTRODUCTION, sections), "utf-8")
    return claims
