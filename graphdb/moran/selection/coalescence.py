"""This module has three ways to solve L x + x Lᵀ = b off the diagonal, for a symmetric x with a zero diagonal.

Each prepares a batch, and returns the function from b to x. None is trusted: `float_slope.py` checks the result.
"""

from collections.abc import Callable

import numpy as np

from graphdb.arrays import Floats

Solver = Callable[[Floats], Floats]

_SYLVESTER_BLOCK = 48
_MAX_DOUBLINGS = 90
_MAX_KRYLOV_STEPS = 30
_MAX_PASSES = 3


def by_elimination(laplacian: Floats, fixation: Floats) -> Solver:
    """Return a solver that eliminates, with an unknown for each pair, in N⁶ operations. `fixation` gives only sizes."""
    count, n = fixation.shape
    i, j = np.triu_indices(n, 1)
    pairs = np.arange(len(i))
    number = np.full((n, n), len(pairs))  # the diagonal goes to a spare column
    number[i, j] = number[j, i] = pairs
    matrix = np.zeros((count, len(pairs), len(pairs) + 1))
    matrix[:, pairs[:, None], number[j]] = laplacian[:, i]
    matrix[:, pairs[:, None], number[i]] += laplacian[:, j]
    scale = matrix[:, pairs, pairs][:, :, None]
    matrix /= scale

    def solve(source: Floats) -> Floats:
        found = np.linalg.solve(matrix[:, :, :-1], source[:, i, j, None] / scale)[:, :, 0]
        return np.pad(found, ((0, 0), (0, 1)))[:, number]

    return solve


def by_eigenvectors(laplacian: Floats, fixation: Floats) -> Solver:
    """Return a solver for a reversible walk, where scaling by √π makes L symmetric. It takes N⁴ operations.

    The unknowns are the diagonal of b, and the constant that L does not see.
    """
    count, n = fixation.shape
    root = np.sqrt(fixation)
    scale = root[:, :, None] * root[:, None, :]
    values, vectors = np.linalg.eigh(laplacian * root[:, :, None] / root[:, None, :])
    sums = values[:, :, None] + values[:, None, :]
    sums[:, 0, 0] = np.inf
    a, b = np.triu_indices(n)
    modes = np.ascontiguousarray(vectors.mT)
    products = modes[:, a] * modes[:, b]
    products *= np.sqrt((1 + (a != b)) / sums[:, a, b])[:, :, None]
    response = np.zeros((count, n + 1, n + 1))
    response[:, :n, :n] = products.mT @ products
    response[:, n, :n] = response[:, :n, n] = fixation

    def solve(source: Floats) -> Floats:
        spectrum = modes @ (source * scale) @ vectors
        diagonal = ((vectors @ (spectrum / sums)) * vectors).sum(axis=2)
        unknowns = np.linalg.solve(response, -np.column_stack([diagonal, spectrum[:, 0, 0]])[:, :, None])
        spectrum += modes @ (unknowns[:, :n] * vectors)
        return vectors @ (spectrum / sums) @ modes / scale + unknowns[:, n:]

    return solve


def _sylvester(left: Floats, right: Floats, source: Floats) -> Floats:
    """Solve left y + y rightᵀ = source for Schur forms, by blocks. LAPACK's own solver is far slower."""
    from scipy.linalg.lapack import dtrsyl

    if max(source.shape) <= _SYLVESTER_BLOCK:
        found, scale, _ = dtrsyl(left, right, source, tranb="T")
        return found / scale
    if len(left) < len(right):
        return _sylvester(right, left, source.T).T
    cut = len(left) // 2
    cut += left[cut, cut - 1] != 0  # a complex pair stays together
    lower = _sylvester(left[cut:, cut:], right, source[cut:])
    return np.vstack([_sylvester(left[:cut, :cut], right, source[:cut] - left[:cut, cut:] @ lower), lower])


def _rough_response(laplacian: Floats, fixation: Floats) -> Floats:
    """Estimate how the diagonal of x answers that of b, as ∫ exp(-tL)² dt by entries, on doubling times."""
    flows = fixation[:, None] * laplacian
    is_reversible = np.allclose(flows, flows.T, atol=0)
    time, identity = 2.0**-10 / laplacian.max(), np.eye(len(laplacian))
    step = time * laplacian
    chances, spent, response = identity - step + step @ step / 2, time * identity, time * identity
    for _ in range(_MAX_DOUBLINGS):
        squares = chances**2
        squares -= squares.mean(axis=0)
        chances[chances < 1e-70] = spent[spent < 1e-70] = 0  # subnormal numbers are slow
        if is_reversible:
            response += time * np.log(2) * squares
        else:
            # A current carries the walk far between two samples, so each is spread along the way to the next.
            response += squares @ spent
            spent += chances @ spent
        if np.ptp(chances, axis=0).sum() < 1e-6:
            break
        chances, time = chances @ chances, 2 * time
        chances /= chances.sum(axis=1, keepdims=True)
    return response - response.mean(axis=0)


def by_schur_form(laplacian: Floats, fixation: Floats) -> Solver:
    """Return a solver for one graph of any kind. It runs GMRES on the diagonal of b, at N³ operations a step."""
    from scipy import linalg
    from scipy.sparse.linalg import LinearOperator, gmres

    (matrix,), (chances,), n = laplacian, fixation, fixation.shape[1]
    # The constant vector, which L sends to zero, comes first in the basis.
    basis = linalg.qr(np.ones((n, 1)))[0]
    form, rotation = linalg.schur(basis[:, 1:].T @ matrix @ basis[:, 1:])
    basis[:, 1:] = basis[:, 1:] @ rotation
    coupling, factors = basis[:, 0] @ matrix @ basis[:, 1:], linalg.lu_factor(form)
    rough = _rough_response(matrix, chances)
    balance = np.abs(rough).max() / chances.max() ** 2  # puts the condition πᵀ b π = 0 on the scale of the others
    preconditioner = linalg.lu_factor(rough + balance * chances**2)

    def unconstrained(spectrum: Floats) -> Floats:
        """Return x times the basis, for a b that is given in the basis, with its diagonal."""
        found = np.zeros((n, n))
        found[1:, 1:] = _sylvester(form, form, spectrum[1:, 1:])
        edge = spectrum[0, 1:] - coupling @ found[1:, 1:]
        found[0, 1:] = found[1:, 0] = linalg.lu_solve(factors, edge, check_finite=False)
        return basis @ found

    def defect(found: Floats, mean: float) -> Floats:
        diagonal = (found * basis).sum(axis=1)
        return linalg.lu_solve(preconditioner, diagonal - diagonal.mean() + balance * mean, check_finite=False)

    response = LinearOperator((n, n), lambda d: defect(unconstrained(basis.T * d @ basis), chances**2 @ d), dtype=float)

    def solve(source: Floats) -> Floats:
        found, mean = unconstrained(basis.T @ source[0] @ basis), chances @ source[0] @ chances
        # Slow modes magnify the rounding of one pass. The next pass removes that from the diagonal.
        for _ in range(_MAX_PASSES):
            diagonal, _ = gmres(response, -defect(found, mean), rtol=1e-9, restart=_MAX_KRYLOV_STEPS, maxiter=1)
            found, mean = found + unconstrained(basis.T * diagonal @ basis), mean + chances**2 @ diagonal
            if not np.ptp((found * basis).sum(axis=1)) > 1e-3 * np.abs(source).max():
                break
        times = found @ basis.T
        return (times - times.diagonal().mean())[None]

    return solve
