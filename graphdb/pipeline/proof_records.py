"""This module turns proofs into the records that a database stores."""

import json
import math
from fractions import Fraction

from graphdb.moran.proving import Proof, Proofs
from graphdb.moran.rational import fraction_text
from graphdb.moran.regimes import Root, regime_name
from graphdb.store.records import CrossingRecord, ExactRecord, ProofRecord

# Only a function within both limits is stored.
MAX_FUNCTION_DEGREE = 64
MAX_FUNCTION_CHARACTERS = 4096


def _crossing_record(root: Root) -> CrossingRecord:
    low, high = float(root.low), float(root.high)
    return CrossingRecord(
        root.r,
        low if low <= root.low else math.nextafter(low, 0),
        high if high >= root.high else math.nextafter(high, math.inf),
        fraction_text(root.low),
        fraction_text(root.high),
    )


def _crossing_record_from_reciprocals(low: float, high: float) -> CrossingRecord:
    """Return the record of a crossing from its interval of 1/r. There are many, and Fractions would be slow."""
    texts = ("{1}/{0}".format(*end.as_integer_ratio()) for end in (high, low))
    return CrossingRecord(
        (1 / high + 1 / low) / 2, math.nextafter(1 / high, 0), math.nextafter(1 / low, math.inf), *texts
    )


def _coefficients_as_json(coefficients: list[Fraction]) -> str:
    return json.dumps(list(map(fraction_text, coefficients)), separators=(",", ":"))


def exact_proof_record(proof: Proof) -> ProofRecord:
    """Return the record of an exact proof. Φ's numerator and denominator are None if they are too large to store."""
    numerator = denominator = None
    if proof.phi.degree <= MAX_FUNCTION_DEGREE:
        texts = _coefficients_as_json(proof.phi.numerator), _coefficients_as_json(proof.phi.denominator)
        if sum(map(len, texts)) <= MAX_FUNCTION_CHARACTERS:
            numerator, denominator = texts
    exact = ExactRecord(proof.below_one, proof.orbits, proof.phi.degree, numerator, denominator)
    crossings = list(map(_crossing_record, proof.crossings))
    return ProofRecord(proof.graph6, proof.n, proof.regime, float(proof.slope_at_one), crossings, exact)


def proof_record_at(proofs: Proofs, index: int, name: str) -> ProofRecord:
    """Return what a database stores of the proof, exact or by enclosure, of the graph at this index in a batch."""
    if index in proofs.exact:
        return exact_proof_record(proofs.exact[index])
    verdicts = proofs.above
    regime, slope = regime_name(int(verdicts.codes[index])), float(verdicts.slopes[index])
    crossings = [_crossing_record_from_reciprocals(*interval) for interval in verdicts.crossings.get(index, ())]
    return ProofRecord(name, proofs.batch.n, regime, slope, crossings, None, proofs.below_one(index))
