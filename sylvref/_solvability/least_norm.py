"""Solution sets in floating point, from the SVD of the vectorized operator."""

import numpy as np

from .._arrays import float_type, to_float
from .._errors import InconsistentEquationError, SolutionOverflowError
from .._structure import Blocks, Structure
from ..criteria._arithmetic import default_tolerance, exponent, times_power_of_two
from .exact import NO_SOLUTION, exact_solution_set
from .floating import floating_solvability
from .forms import counts, inputs
from .results import SolutionSet
from .scaled import FLOATING, Scaled, coarsest_type, norm, unit_scale


def floating_solution_set(structure: Structure, rhs: Blocks) -> SolutionSet:
    scaled = Scaled(structure)
    scaled.require_svd(
        "solution_set", "use solve if there is one solution, or solvability for a witness"
    )
    dtype = _result_type(structure, rhs)
    kernel = scaled.kernel()
    unknowns, equations = counts(structure)
    if kernel and unknowns == equations and floating_solvability(structure).unique_for_every_rhs:
        # The terms cancel so far that rounding has lost the operator.
        exact = exact_solution_set(structure, rhs).particular
        return SolutionSet(structure.pack(_rounded(structure.read_unknown(exact), 0, dtype)), [])

    unit_rhs = unit_scale(rhs)
    solution, rest = scaled.least_squares(unit_rhs)
    tolerance = default_tolerance(coarsest_type(inputs(structure, rhs)))
    if not norm(rest) <= tolerance * norm(unit_rhs) + scaled.noise * norm(solution):
        raise InconsistentEquationError(
            f"{NO_SOLUTION}: the least residual is {norm(rest) / norm(unit_rhs):.1e} of its norm"
        )
    power = exponent(*map(FLOATING.read, rhs)) - scaled.power
    kernel_type = np.result_type(dtype, np.complex64) if structure.f.conjugate else dtype
    return SolutionSet(
        structure.pack(_rounded(solution, power, dtype)),
        [structure.pack(_rounded(X, 0, kernel_type)) for X in kernel],
    )


def _result_type(structure: Structure, rhs: Blocks) -> np.dtype:
    """As for `solve`: a similarity can make the result complex, but does not set its precision."""
    dtype = float_type([*structure.coefficients.values(), *rhs])
    is_complex = float_type(inputs(structure, rhs)).kind == "c"
    return np.result_type(dtype, np.complex64) if is_complex else dtype


def _rounded(blocks: Blocks, power: int, dtype: np.dtype) -> Blocks:
    with np.errstate(over="ignore"):
        blocks = tuple(times_power_of_two(to_float(M), power) for M in blocks)
        # The least-norm solution of real data is real, even where X ranges over complex matrices.
        blocks = tuple((M if dtype.kind == "c" else M.real).astype(dtype) for M in blocks)
    if not all(np.isfinite(M).all() for M in blocks):
        raise SolutionOverflowError(f"the least-norm X overflows {dtype}")
    return blocks
