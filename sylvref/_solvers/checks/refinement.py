"""Iterative refinement, until the residual is small both in norm and entry by entry."""

import math
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.structure import Blocks
from ..._linalg.dense import UNIT_ROUNDOFF, fixed_noise, multiply, norm
from ..._linalg.factorizations import is_adjoint
from ..._linalg.kernels.scaling._scaling import entry_error
from ..parts.operator import Operator
from ..parts.solver import Size, Solver
from ..stages import stage
from .lines import exp2
from .scaling import Balanced

# Residuals in unit roundoffs. Refine above the first, and accept up to the second, which leaves
# the promised 30 room for the rounding errors of the residual itself.
REFINE_ABOVE = 8
ACCEPT_UP_TO = 24
# An entry of the residual may exceed the order of the equation by this many.
ENTRY_SLACK = 16
# An entry that refinement leaves above this many is cause for a warning.
HOPELESS_ENTRIES = 2**14
# A residual this small is under that of any backward stable solve.
_NEGLIGIBLE = 0.02
# Each step reaches about 14 digits further down, and a complex step can be as small as 1e-300.
_MAX_STEPS = 30
# A row or column of X that one step shrinks by this factor held nothing but rounding errors.
_VANISHING = 64
# From this order, a residual's product with this many random columns is far cheaper than itself.
# The product understates its norm by the factor `_SKETCH_MARGIN` with a probability under 1e-10.
_SKETCHED_FROM, _SKETCH_COLUMNS, _SKETCH_MARGIN = 96, 16, 8


class Iterate(NamedTuple):
    """A solution of the balanced equation, and its two measures, in unit roundoffs."""

    X: Blocks = ()
    residual: float = math.inf  # `Equation.residual`, in the caller's units
    entry_error: float = math.inf  # the worst entry of the residual, beside its own terms

    def shortfall(self) -> tuple[float, float, float]:
        """Orders iterates: the promise about the norm comes first."""
        return max(self.residual, ACCEPT_UP_TO), self.entry_error, self.residual


def entry_tolerance(order: int) -> float:
    """In unit roundoffs. A backward stable solve of a well scaled equation stays under it."""
    return ENTRY_SLACK + order


def has_hermitian_solution(operator: Operator, C: Array) -> bool:
    """Whether this is a Lyapunov or Stein equation, and C is Hermitian entry by entry."""
    return operator.pairing is not None and is_adjoint(C, C)


def refined(balanced: Balanced, solver: Solver, rhs: Blocks, by_entries: bool = True) -> Iterate:
    """Solve and refine. Return the best iterate, which is empty if none was finite."""
    hermitian = has_hermitian_solution(balanced.operator, rhs[0])
    correct = solver.solve_hermitian if hermitian else solver.solve_overwriting
    X = correct((np.array(rhs[0], order="F"),)) if hermitian else solver.solve(rhs)
    best, progress = Iterate(), _Progress(solver)
    for step in range(_MAX_STEPS):
        if not (size := norm(*X)) < math.inf:
            break
        # The first step takes the whole residual, and is enough for most equations.
        current, R = stage(
            "verification", measure, balanced, X, rhs, hermitian, by_entries, step > 0
        )
        best = min(best, current, key=Iterate.shortfall)
        if current.entry_error and step:
            if progress.has_stalled_on_entries(norm(*R)):
                break
        else:
            residual = max(current.residual, _balanced_residual(balanced, size, R))
            if progress.is_done(residual) and not current.entry_error:
                return current
            if progress.has_stalled_in_norm(residual) and step:
                break
        if solver.error:  # a step that does harm leads to another solver, so save the memory
            best = Iterate()
        R = correct(R)
        progress.change = norm(*R) / (size or 1)
        previous, X = X, tuple([np.add(M, change, change) for M, change in zip(X, R, strict=True)])
        if current.entry_error:
            for old, new in zip(previous, X, strict=True):
                _clear_vanishing_lines(old, new)
        elif progress.has_caught_up() and _can_sketch(balanced, X):
            del previous, current, R
            residual = stage("verification", _sketched_residual, balanced, X, rhs)
            if residual * _SKETCH_MARGIN <= REFINE_ABOVE:
                return Iterate(X, residual, 0.0)
            continue
        del previous, current
    return best


class _Progress:
    """What refinement has gained so far, which tells when to stop."""

    def __init__(self, solver: Solver) -> None:
        self.change = 1.0  # the last correction, relative to X
        self._is_approximate = bool(solver.error) and not solver.residual_suffices
        self._first_residual: float | None = None
        self._last_residual = self._least_masked = math.inf
        self._stalls = 0

    def is_done(self, residual: float) -> bool:
        if self._first_residual is None:
            self._first_residual = max(1, residual)
        return residual <= REFINE_ABOVE and (not self._is_approximate or self.has_caught_up())

    def has_caught_up(self) -> bool:
        """An approximate solver can pass with a residual far above that of a stable one. It has
        caught up once its first residual, times the size of the last change, is negligible.
        """
        first = self._first_residual or math.inf
        return self._is_approximate and first * self.change < _NEGLIGIBLE

    def has_stalled_in_norm(self, residual: float) -> bool:
        last, self._last_residual, self._least_masked = self._last_residual, residual, math.inf
        return not residual < last / 2

    def has_stalled_on_entries(self, masked_residual: float) -> bool:
        """As X gets better its bounds tighten, so a few steps in a row may seem to gain nothing."""
        self._stalls = 0 if masked_residual < self._least_masked / 2 else self._stalls + 1
        self._least_masked = min(masked_residual, self._least_masked)
        return self._stalls > 3


def _can_sketch(balanced: Balanced, X: Blocks) -> bool:
    return not balanced.by_lines and min(X[0].shape) >= _SKETCHED_FROM


def _sketched_residual(balanced: Balanced, X: Blocks, rhs: Blocks) -> float:
    """An estimate of `Iterate.residual`, in O(n²).

    It confirms a tiny correction to an X whose entries have passed. The errors of that correction
    are those of the first solve, in the same places, but smaller by as much as it is.
    """
    operator, columns = balanced.operator, rhs[0].shape[1]
    V = fixed_noise((columns, _SKETCH_COLUMNS), X[0].dtype)
    V = V * (math.sqrt(columns) / norm(V))
    images = operator.image_times(X, V)
    R = tuple([multiply(C, V) - image for C, image in zip(rhs, images, strict=True)])
    return exp2(balanced.relative_residual(X, R)) / UNIT_ROUNDOFF[operator.dtype.char]


def _balanced_residual(balanced: Balanced, size: float, R: Blocks) -> float:
    """The relative residual of the balanced equation, for an X of norm `size`.

    In awkward units the caller's own can be tiny beside it, and would stop refinement too soon.
    """
    if not balanced.by_lines or not size:
        return 0.0
    operator = balanced.operator
    return norm(*R) / size / (Size(operator).frobenius or 1) / UNIT_ROUNDOFF[operator.dtype.char]


def unrefined(balanced: Balanced, solver: Solver, rhs: Blocks) -> Iterate:
    """One solve, and its residual."""
    if has_hermitian_solution(balanced.operator, rhs[0]):
        X = solver.solve_hermitian((np.array(rhs[0], order="F"),))
    else:
        X = solver.solve(rhs)
    return measure(balanced, X, rhs)[0] if norm(*X) < math.inf else Iterate()


def measure(
    balanced: Balanced,
    X: Blocks,
    rhs: Blocks,
    hermitian: bool = False,
    by_entries: bool = False,
    masking: bool = False,
) -> tuple[Iterate, Blocks]:
    """Judge X, and return the residual to correct for. An entry error within tolerance is 0."""
    operator = balanced.operator
    u = UNIT_ROUNDOFF[operator.dtype.char]
    R = tuple([np.array(C, order="F") for C in rhs])
    R = operator.subtract_hermitian(X, R) if hermitian else operator.accumulate(X, R, -1)
    residual = exp2(balanced.relative_residual(X, R)) / u
    if math.isnan(residual):
        return Iterate(X), R
    tolerance, error = entry_tolerance(max(X[0].shape)), 0.0
    if by_entries:
        X = tuple(map(np.asfortranarray, X))
        error = entry_error(operator.terms, X, rhs, R, tolerance * u, masking) / u
    return Iterate(X, residual, error if error > tolerance else 0.0), R


def _clear_vanishing_lines(old: Array, new: Array) -> None:
    """Set to zero the rows and columns of `new` that are far smaller than those of `old`.

    A line that is truly zero, such as that of a state which no input reaches, would otherwise go on
    shrinking for ever. One that is merely small comes back in the next step, with all its digits.
    """
    before, after = abs(old), abs(new)
    rows, columns = (after.max(axis) < before.max(axis) / _VANISHING for axis in (1, 0))
    new[rows] = 0
    new[:, columns] = 0
