"""This module holds the command `prove`, for given graphs and for those of a database."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

import graphdb
from graphdb.cli import options, reading
from graphdb.cli.options import Arguments, option
from graphdb.cli.output import columns_of, interval_columns, print_records, print_rows
from graphdb.cli.tables import print_fields
from graphdb.cli.terminal import printable, say, warn
from graphdb.errors import InputError, TooLargeError, counted
from graphdb.moran.precision import SLOPE_ACCURACY
from graphdb.moran.regimes import PROOF_METHODS
from graphdb.store.database import Database
from graphdb.store.results import Rows
from graphdb.store.selection import Selection


def _proof_record(proof: graphdb.Proof | graphdb.RegimeProof, kind: str) -> dict[str, Any]:
    """Return a proof's row for the output format `kind`. What only an exact proof knows is None for the others."""
    from graphdb.moran.rational import fraction_text

    exact = proof if isinstance(proof, graphdb.Proof) else None
    record = columns_of(proof, "graph6 n regime")
    record["crossings"] = [root.rounded if kind == "table" and not exact else root.r for root in proof.crossings]
    record |= columns_of(proof, "below_one slope_at_one")
    record |= {"orbits": exact and exact.orbits, "degree": exact and exact.phi.degree}
    record |= columns_of(proof, "rule init")
    if kind != "table":
        record |= {
            "slope_at_one_exact": exact and fraction_text(exact.slope_at_one),
            **interval_columns(proof.crossings),
            "crossings_below_one": _crossings_below_one(proof),
            "touches": exact and [root.r for root in exact.touches],
        }
    if kind == "json":
        for prefix, function in (("", exact and exact.phi), ("delta_", exact and exact.delta)):
            record[f"{prefix}numerator"] = function and list(map(fraction_text, function.numerator))
            record[f"{prefix}denominator"] = function and list(map(fraction_text, function.denominator))
    method = proof.method if isinstance(proof, graphdb.RegimeProof) else "exact"
    return record | columns_of(proof, "directed weighted input") | {"method": method}


def _crossings_below_one(proof: graphdb.Proof | graphdb.RegimeProof) -> list[float] | None:
    return None if proof.crossings_below_one is None else [root.r for root in proof.crossings_below_one]


def _enclosure_record(proof: graphdb.RegimeProof, kind: str, below_one: bool) -> dict[str, Any]:
    """Return the row that `--method enclosure` prints in the format `kind`. `below_one` adds columns for r < 1."""
    return {
        **columns_of(proof, "graph6 n regime"),
        "crossings": [root.rounded if kind == "table" else root.r for root in proof.crossings],
        "slope_at_one": proof.slope_at_one,
        "slope_within": SLOPE_ACCURACY,
        **columns_of(proof, "rule init method"),
        **({} if kind == "table" else interval_columns(proof.crossings)),
        **columns_of(proof, "directed weighted input below_one" if below_one else "directed weighted input"),
        **({"crossings_below_one": _crossings_below_one(proof)} if below_one and kind != "table" else {}),
    }


def _print_proof_with_formulas(proof: graphdb.Proof, kind: str) -> None:
    if kind == "text":
        print_fields(_proof_record(proof, "text") | {"phi(r)": proof.phi.text(), "delta(r)": proof.delta.text()})
    else:
        # graph6 is full of characters that TeX would act on, so it stays in a comment.
        taken_as = [word for word in ("weighted", "directed") if getattr(proof, word)]
        print(f"% {proof.graph6} ({', '.join([str(proof.model), *taken_as])}): {proof.regime}")
        print(f"% input: {printable(str(proof.name))}")
        print(f"\\[ \\Phi(r) = {proof.phi.latex()} \\]\n\\[ \\Delta(r) = {proof.delta.latex()} \\]")
    print()


def _exact_proofs(args: Arguments) -> Iterator[graphdb.Proof]:
    """Yield an exact proof of each given graph. With --certificate, take only one, and write its certificate too."""
    graphs = reading.given_graphs(args)
    if args.certificate is None:
        yield from (graphdb.prove(graph, **options.given_model(args)) for graph in graphs)
        return
    graph, *others = islice(graphs, 2)
    if others:
        raise InputError("--certificate takes one graph, since each needs a folder of its own")
    proof = graphdb.certify(graph, args.certificate, **options.given_model(args))
    say(f"wrote certificate.json and check.py into {args.certificate}; `python check.py` there verifies the claim")
    yield proof


def _prove_graphs(args: Arguments, method: str | None) -> None:
    from graphdb.api import runner_for
    from graphdb.moran.regime_proof import any_proof, enclose_graphs

    if args.scheduler:
        raise InputError("--scheduler goes with a database; store the graphs first with `graphdb build --from`")
    how = graphdb.Model(**options.given_model(args)), args.below_one, runner_for(args.workers, args.progress)
    if method == "enclosure":
        found = enclose_graphs(reading.given_graphs(args), *how)
        print_records((_enclosure_record(proof, args.format, args.below_one) for proof in found), args.format)
    elif args.format in ("text", "latex"):
        for proof in _exact_proofs(args):
            _print_proof_with_formulas(proof, args.format)
    else:
        is_exact = method == "exact" or args.certificate is not None
        proofs = _exact_proofs(args) if is_exact else (any_proof(graph, *how) for graph in reading.given_graphs(args))
        print_records((_proof_record(proof, args.format) for proof in proofs), args.format, batch_size=20)


def _prove_database(args: Arguments, method: str | None) -> None:
    """Prove the selected graphs and print their stored proofs, then raise TooLargeError if any is left unproved."""
    with Database(args.db) as database:
        options.check_model(args, database)
        options.say_if_directed(database)
        for caveat in database.caveats(selection := Selection(**options.given_filters(args))):
            warn(caveat)
    how = {name: getattr(args, name) for name in ("below_one", "workers", "scheduler", "progress")}
    run = graphdb.prove_database(args.db, method=method, **how, **options.given_filters(args))
    say(f"{args.db}: {run.proved:,} proved now, {run.already_proved:,} proved before")
    with Database(args.db) as database:
        print_rows(_stored_proof_rows(database, selection, args.format, args.below_one), args.format)
    if run.too_large:
        raise TooLargeError(f"{counted(run.too_large)} left unproved: {run.refusal}")


def _stored_proof_rows(database: Database, selection: Selection, kind: str, below_one: bool) -> Rows:
    columns = ("graph6", "n", "grid_regime", "regime", "rule", "init", "method")
    found = database.select(selection, (*columns, "below_one") if below_one else columns)

    def crossings(name: str, regime: str | None, method: str | None) -> Any:
        roots = database.crossing_intervals(name) if regime and "-" in regime else []
        places = [root.r if method == "exact" else root.rounded for root in roots]
        return " ".join(map(str, places)) if kind == "csv" else places

    batches = ([(*row[:4], crossings(row[0], row[3], row[6]), *row[4:]) for row in batch] for batch in found.batches)
    return Rows([*found.columns[:4], "crossings", *found.columns[4:]], batches)


@reading.graph_arguments("*")
@option(
    "--method",
    choices=PROOF_METHODS,
    default="exact",
    help="enclosure is far faster, but gives no function (default: exact, and where that refuses, another method)",
)
@option("--below-one", action="store_true", help="an enclosure also proves the signs for 0 < r < 1")
@option("--certificate", metavar="FOLDER", help="write files with which anyone can check one graph")
@options.MODEL
@options.output_format("text", "latex")
@options.DB_INSTEAD_OF_GRAPHS
@options.WORKERS
@options.SCHEDULER
@options.FILTERS
def prove(args: Arguments) -> None:
    """decide the regime for all r > 1, of given graphs or of those in a database"""
    method = args.method if options.given_values(args, "--method") else None
    if args.below_one and not (method or args.graphs):  # exact proofs of a whole file would take days
        method = "enclosure"
    on_database = options.uses_database(args, by_default=method == "enclosure")
    if on_database or method == "enclosure":
        if args.format in ("text", "latex"):
            raise InputError(f"--format {args.format} needs graphs and the exact method, not an enclosure or --db")
        if args.certificate is not None:
            raise InputError("--certificate needs one graph and the exact method, not an enclosure or --db")
    if on_database:
        _prove_database(args, method)
    else:
        _prove_graphs(args, method)
