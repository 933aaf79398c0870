"""The compiled path for small equations, on which Python's own time would outweigh the arithmetic.

One call balances, decomposes, probes, solves and refines, by the rules of `checks`. It returns None
for whatever is unusual or in doubt, and the caller then takes the general path.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from .._core.arrays import Array, to_float
from .._core.structure import Form, Structure
from .._linalg.kernels.small import _small
from .._linalg.kernels.small._small import Factors, Path
from .._linalg.threads import allowed_threads
from .checks.answers import DOUBTFUL_ERROR, LOST_SHARE
from .checks.refinement import ENTRY_SLACK, REFINE_ABOVE
from .checks.singularity import MISS_RATE, ROUNDING
from .stages import is_recording

# Up to these orders, what the general path gains does not make up for its overhead: by BLAS's
# threads, by decomposing A and B side by side, and by taking a quotient in place of QZ.
LARGEST_ORDER, LARGEST_SYLVESTER, LARGEST_PENCIL = 224, 160, 63
# A stack is cut into pieces of about this many multiplications, so that threads share it evenly
# and Ctrl-C is heard between them.
_PIECE = 300_000

_THRESHOLDS = {
    "probe_level": ROUNDING,
    "miss_rate": MISS_RATE,
    "refine_above": REFINE_ABOVE,
    "entry_slack": ENTRY_SLACK,
    "doubtful": DOUBTFUL_ERROR,
    "lost_share": LOST_SHARE,
}
SYLVESTER = Path(_small.STANDARD, LARGEST_SYLVESTER, _THRESHOLDS)
LYAPUNOV = Path(_small.LYAPUNOV, LARGEST_ORDER, _THRESHOLDS)
STEIN = Path(_small.STEIN, LARGEST_ORDER, _THRESHOLDS)
METHODS = ("auto", "schur")


def _by_qz(form: int) -> Path:
    return Path(form, LARGEST_PENCIL, _THRESHOLDS)


# By form, by whether f transposes and conjugates, by the sign of the last term, and by the number
# of coefficients, among which a Lyapunov or Stein equation counts their adjoints.
_PATHS = {
    (Form.ONE_SIDED, False, False, 1, 2): SYLVESTER,
    (Form.ONE_SIDED, True, False, 1, 2): _by_qz(_small.STAR_T),
    (Form.ONE_SIDED, True, True, 1, 2): _by_qz(_small.STAR_H),
    (Form.TWO_SIDED, False, False, 1, 4): _by_qz(_small.PENCIL),
    (Form.COUPLED, False, False, 1, 4): _by_qz(_small.COUPLED),
    (Form.LYAPUNOV, False, False, 1, 2): LYAPUNOV,
    (Form.LYAPUNOV, False, False, 1, 4): _by_qz(_small.LYAPUNOV_E),
    (Form.STEIN, False, False, -1, 2): STEIN,
    (Form.STEIN, False, False, -1, 4): _by_qz(_small.STEIN_E),
}


def path_for(structure: Structure) -> Path | None:
    """The path for this form of equation, if it has one."""
    last = structure.terms[-1]
    f, count = last.f, len(structure.coefficients)
    if f.similarity is not None or is_recording():  # one call has no stages to record
        return None
    return _PATHS.get((structure.form, f.transpose, f.conjugate, last.sign, count))


def solve(structure: Structure, rhs: Any) -> Any:
    """The solution, if all matrices are arrays of one floating type and nothing is in doubt."""
    path = path_for(structure)
    return path and path.solve(tuple(structure.coefficients.values()), rhs)


def factor(structure: Structure, dtype: np.dtype[Any]) -> Factors | None:
    """The compiled factors in this type, or None if the general path must serve."""
    path, matrices = path_for(structure), structure.coefficients.values()
    if path is None or max(structure.unknown_shapes[0]) > LARGEST_ORDER:
        return None
    return path.factor(tuple([M if M.dtype == dtype else to_float(M, dtype) for M in matrices]))


def solve_stack(path: Path, coefficients: list[Array], rhs: Array, X: Array) -> Array:
    """Solve along the first axis into X, on all the threads that BLAS is allowed.

    All arrays have X's type. Returns the indices of the equations that were left unsolved.
    """
    solved = np.zeros(len(X), bool)
    length = max(1, _PIECE // (max(X.shape[1:]) + 4) ** 3)

    def solve(start: int) -> None:
        piece = slice(start, start + length)
        matrices = tuple([M[piece] for M in coefficients])
        path.solve_stack(matrices, rhs[piece], X[piece], solved[piece])

    starts = range(0, len(X), length)
    threads = min(allowed_threads(), os.cpu_count() or 1) if len(starts) > 2 else 1
    if threads == 1:
        for start in starts:
            solve(start)
    else:
        pool = ThreadPoolExecutor(threads)
        try:
            list(pool.map(solve, starts))
        finally:
            pool.shutdown(cancel_futures=True)
    return np.flatnonzero(~solved)
