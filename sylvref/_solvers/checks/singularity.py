"""Tell whether an operator is singular to working precision, from a solve with fixed noise.

Neither a small residual nor a gap between eigenvalues rules out a singular equation. A modest
solution for a pseudo-random right-hand side does, but for a small probability.
"""

import math
from typing import NamedTuple

from ..._core.structure import Blocks
from ..._linalg.dense import UNIT_ROUNDOFF, norm, scaled
from ..parts.operator import Operator
from ..parts.solver import Size, Solver

# The decompositions perturb the operator by less than this many unit roundoffs.
ROUNDING = 64
# The accepted probability that the probe misses a singular equation.
MISS_RATE = 1e-5
# Refinement that gains less than this in a step would cost more than the stable decomposition.
_CONTRACTION = 20


class Probe(NamedTuple):
    """`condition` is a rough condition number, as a rule from above unless `is_suspect`.

    An operator is suspect if the solver's own errors could hide a singularity.
    """

    is_suspect: bool
    condition: float


def probe(operator: Operator, solver: Solver) -> Probe:
    """One solve clears most operators. One more, with the adjoint, settles the rest.

    The noise is never Hermitian: making the solution so could cancel what is huge in it.
    """
    core, size = solver.core(), solver.core_size or Size(operator)
    if not size.frobenius:
        return Probe(True, math.inf)
    level = error_level(operator, solver)
    b = size.writable_noise()
    # The growth would be this large if all of b lay along the worst direction.
    rms = norm(*b) / math.sqrt(sum(M.size for M in b))
    x = core.solve_overwriting(b)
    del b
    growth = norm(*x)
    inverse_norm = growth / rms
    # The 2-norm costs more than the Frobenius norm, which is mostly enough.
    if inverse_norm * size.frobenius * level < MISS_RATE:
        return Probe(False, inverse_norm * size.frobenius)
    if inverse_norm * size.spectral * level < MISS_RATE:
        return Probe(False, inverse_norm * size.spectral)
    if not 0 < growth < math.inf:
        return Probe(True, math.inf)
    x = divided(x, growth)
    condition = core.adjoint_growth(x) * size.spectral
    return Probe(not condition * level < 1, condition if condition < math.inf else math.inf)


def refinement_settles(operator: Operator, solver: Solver, condition: float) -> bool:
    """Whether an approximate solver rules out a singularity, though its error bound cannot.

    No X removes the part of a right-hand side along a left null vector. So the equation is not
    singular if refinement leaves less of the fixed noise than that part is likely to be.
    """
    if not condition * UNIT_ROUNDOFF[operator.dtype.char] < MISS_RATE:
        return False  # the residual's own rounding errors would be as large
    R = Size(operator).writable_noise()
    size = norm(*R)
    goal = size * MISS_RATE / 2 / math.sqrt(sum(M.size for M in R))
    while size > goal:
        last, size = size, norm(*operator.accumulate(solver.solve(R), R, -1))
        if not size < last / _CONTRACTION:
            return False
    return True


def error_level(operator: Operator, solver: Solver) -> float:
    """How far, relative to its norm, the operator may lie from the one that the solver inverts."""
    return ROUNDING * UNIT_ROUNDOFF[operator.dtype.char] + 2 * solver.error


def divided(x: Blocks, size: float) -> Blocks:
    """``x/size``, where size may lie outside the range of single precision."""
    fraction, shift = math.frexp(size)
    if abs(shift) < 100:
        return tuple(M / size for M in x)
    return tuple(scaled(M, -shift) / fraction for M in x)
