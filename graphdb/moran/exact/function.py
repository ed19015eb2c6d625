"""This module finds Φ(r) as a rational function, from its series modulo primes. See docs/derivations/exact.md."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from itertools import accumulate

import numpy as np
from flint import fmpz, fmpz_poly

from graphdb.arrays import Integers
from graphdb.errors import TooLargeError
from graphdb.kernels.binding import lib, run_kernel
from graphdb.moran.exact.chain import MAX_STATES
from graphdb.moran.exact.polynomials import RationalFunction
from graphdb.moran.exact.series import Recurrence

MAX_DEGREE = MAX_STATES
# Modular products. A simple graph of order 12 stays below this; weights and blocks can pass it.
_MAX_WORK = 4 * 10**11


@cache
def _largest_prime_below(number: int) -> int:
    return next(candidate for candidate in range(number - 1, 2, -1) if fmpz(candidate).is_prime())


def _primes_that_fit_a_word() -> Iterator[int]:
    prime = 1 << 58
    while True:
        yield (prime := _largest_prime_below(prime))


def _int64_or_object_array(values: list[int]) -> Integers:
    return np.array(values, np.int64 if max(map(abs, values)) < 1 << 62 else object)


@dataclass(frozen=True)
class _Image:
    """An _Image is Φ modulo a prime: the coefficients of its denominator, which is 1 at ε = 0, then the numerator's."""

    prime: int
    degree: int
    coefficients: fmpz_poly


class _Sweeper:
    """A _Sweeper holds a recurrence as the kernel's arrays, and runs it modulo one prime after another."""

    def __init__(self, recurrence: Recurrence) -> None:
        self.recurrence, rows = recurrence, recurrence.rows
        self.divisor = _int64_or_object_array([row.divisor for row in rows])
        self.weight = _int64_or_object_array([weight for row in rows for weight in row.weights])
        self.job = {
            "rows": len(rows),
            "entries": recurrence.entries,
            "sweeps": recurrence.degree + 1,
            "offset": np.array([0, *accumulate(len(row.sources) for row in rows)], np.int64),
            "target": np.array([row.target for row in rows], np.int64),
            "source": np.array([source for row in rows for source in row.sources], np.int64),
            "impulse": recurrence.impulse,
            "probe": [recurrence.alone, recurrence.all_but],
        }

    def image(self, prime: int) -> _Image | None:
        """Return Φ as a rational function modulo the prime, or None if the recurrence would divide by 0 modulo it."""
        recurrence = self.recurrence
        divisor, weight = (self.divisor % prime).astype(np.uint64), (self.weight % prime).astype(np.uint64)
        if not divisor.all() or recurrence.constant % prime == 0:
            return None
        recorded = np.empty((recurrence.degree + 1, 2), np.uint64)
        run_kernel(lib.modular_sweeps, **self.job, prime=prime, divisor=divisor, weight=weight, recorded=recorded)
        # By duality, the complements give the series at r = 0. It continues the one at r = ∞ backwards,
        # under the same recurrence, so each sweep yields two terms.
        alone, all_but = recorded.T
        middle = (int(alone[0]) + int(all_but[0]) - recurrence.scale) % prime
        sequence = np.concatenate([all_but[:0:-1], np.array([middle], np.uint64), alone[1:]])
        connection = np.empty(len(sequence) + 1, np.uint64)
        degree = run_kernel(lib.shortest_recurrence, sequence, len(sequence), prime, connection)
        denominator = fmpz_poly(connection[: degree + 1].tolist())
        numerator = denominator.mul_low(fmpz_poly(alone[: degree + 1].tolist()), degree + 1)
        return _Image(prime, degree, denominator + numerator.left_shift(degree + 1))


def _lift(images: list[_Image], constant: int, modulus: int) -> list[fmpz]:
    """Return the whole numbers within ±modulus/2 that equal `constant` times each image modulo its prime."""
    parts = []
    for image in images:
        prime = image.prime
        factor = constant * pow(modulus % prime**2 // prime, -1, prime) % prime
        parts.append((image.coefficients * factor, fmpz(prime)))
    while len(parts) > 1:
        pairs = zip(parts[::2], parts[1::2], strict=False)
        parts = [(a * n + b * m, m * n) for (a, m), (b, n) in pairs] + parts[len(parts) & ~1 :]
    (combined, product), half = parts[0], fmpz(modulus // 2)
    return [(combined[k] + half) % product - half for k in range(2 * images[0].degree + 2)]


def fixation_function(recurrence: Recurrence, primes: Iterator[int] | None = None) -> RationalFunction:
    """Return Φ as an exact function of r, from its images modulo `primes`. Raises TooLargeError if too costly."""
    if recurrence.degree > MAX_DEGREE:
        raise TooLargeError(
            f"the graph is too large to prove: under this rule Φ can have degree {recurrence.degree:,}, "
            f"and the limit is {MAX_DEGREE:,}"
        )
    terms = sum(len(row.sources) for row in recurrence.rows)
    if recurrence.height.bit_length() // 58 * recurrence.degree * terms > _MAX_WORK:
        raise TooLargeError(
            f"the graph is too large to prove: Φ can have degree {recurrence.degree:,}, "
            f"with coefficients of {recurrence.height.bit_length():,} bits"
        )
    sweeper, primes = _Sweeper(recurrence), primes or _primes_that_fit_a_word()
    images: list[_Image] = []
    modulus, needed = 1, 2 * recurrence.scale * recurrence.height
    while True:
        while modulus <= needed:
            image = sweeper.image(next(primes))
            if image is None or (images and image.degree < images[0].degree):
                continue  # an unlucky prime, where the degree falls
            if images and image.degree > images[0].degree:
                images, modulus = [], 1  # all the earlier ones were unlucky
            images.append(image)
            modulus *= image.prime
        degree = images[0].degree
        lifted = _lift(images, recurrence.constant, modulus)
        content = fmpz_poly(lifted).content()
        lifted = [coefficient // content for coefficient in lifted]
        # At full degree the images are the determinant and its Cramer numerator. Otherwise the cross
        # product with those two is zero modulo each prime, and so is zero once it is below the modulus.
        needed = 2 * (recurrence.scale + 1) * recurrence.height * int(max(map(abs, lifted)))
        if degree == recurrence.degree or modulus > needed:
            denominator, numerator = fmpz_poly(lifted[degree::-1]), fmpz_poly(lifted[:degree:-1])
            return RationalFunction.reduced(numerator, denominator * recurrence.scale)
