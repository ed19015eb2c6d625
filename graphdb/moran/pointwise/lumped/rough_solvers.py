"""These two solvers find x = source + P x on the lumped chain roughly. No bound rests on them."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, bicgstab

from graphdb.arrays import Floats
from graphdb.moran.pointwise.lumped.levels import JumpChain, Levels
from graphdb.moran.pointwise.threads import Control, count_step

_MAX_SWEEPS = 2000
_MAX_STEPS = 2000


class Elimination:
    """This solver eliminates dense blocks from the top level down. It minds neither a deep chain nor rare moves."""

    @staticmethod
    def memory(levels: Levels) -> int:
        return 8 * int((levels.widths**2).sum() + 4 * levels.widths.max() ** 2)

    @staticmethod
    def operations(levels: Levels) -> int:
        return int((levels.widths**3).sum())

    def __init__(self, chain: JumpChain, control: Control) -> None:
        slices = chain.levels.slices
        self._blocks = []
        # Of the level above: the visits to its states before it is left for good, and the chance that it is by fixing.
        visits, fixes = np.zeros((1, 1)), np.ones(1)
        above_down = chain.matrix[slices[-1], slices[-2]]
        for level in range(len(slices) - 2, 0, -1):
            count_step(control)
            below, here, above = slices[level - 1 : level + 2]
            up, down = chain.matrix[here, above], chain.matrix[here, below]
            block, fixes = -(up @ visits @ above_down), up @ fixes
            # The diagonal is summed from the ways out. As 1 minus the way back, it would lose the rare ones.
            np.fill_diagonal(block, 0)
            np.fill_diagonal(block, down.sum(axis=1) + fixes - block.sum(axis=1))
            # The transpose needs no pivoting, so that small entries keep their relative accuracy.
            visits = np.ascontiguousarray(np.linalg.inv(block.T).T)
            fixes, above_down = visits @ fixes, down
            self._blocks.append((below, here, above, up, down, visits))

    def guess(self, source: Floats) -> Floats:
        x = source.copy()
        for _, here, above, up, _, visits in self._blocks:
            x[here] = visits @ (x[here] + up @ x[above])
        for below, here, _, _, down, visits in reversed(self._blocks):
            x[here] += visits @ (down @ x[below])
        return x

    def correct(self, defect: Floats, allowed: Floats) -> Floats:
        return self.guess(defect)


class Iteration:
    """This solver is BiCGStab, preconditioned by a Gauss-Seidel sweep. It suits a chain that is wide and shallow."""

    @staticmethod
    def memory(levels: Levels) -> int:
        return 8 * 20 * len(levels)

    def __init__(self, chain: JumpChain, control: Control) -> None:
        self._control = control
        self._rows = [(here, chain.matrix[here]) for here in chain.levels.slices[::-1]]

    def _sweep(self, source: Floats | None, x: Floats) -> Floats:
        count_step(self._control)
        for here, rows in self._rows:
            x[here] = rows @ x if source is None else source[here] + rows @ x
        return x

    def guess(self, source: Floats) -> Floats:
        """Return a first solution by sweeps from zero, which never subtract and so get each state's magnitude right."""
        x = np.zeros(len(source))
        for _ in range(_MAX_SWEEPS):
            before = x.copy()
            if (self._sweep(source, x) <= 1.05 * before).all():
                break
        return x

    def correct(self, defect: Floats, allowed: Floats) -> Floats:
        """Return a rough x with x = `defect` + P x. It is solved in units of `allowed`, each state's tolerance."""
        shape = len(defect), len(defect)
        operator = LinearOperator(shape, lambda y: y - self._sweep(None, y * allowed) / allowed, dtype=float)
        source = self._sweep(defect, np.zeros(len(defect))) / allowed
        return bicgstab(operator, source, rtol=1e-10, atol=0.25, maxiter=_MAX_STEPS)[0] * allowed
