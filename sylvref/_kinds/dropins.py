"""Replacements for SciPy's three solvers, with its arguments, signs, types and batching."""

import math
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .._core.arrays import Array, MatrixLike, as_array, float_type, to_float
from .._core.errors import IllConditionedWarning
from .._core.involution import IDENTITY
from .._solvers import small
from .base import Equation
from .factorization import Factorization
from .forms import checked_one_sided
from .hermitian import HermitianEquation, hermitian_structure
from .lyapunov import Lyapunov
from .stein import Stein
from .sylvester import Sylvester


def solve_sylvester(a: MatrixLike, b: MatrixLike, q: MatrixLike) -> Array:
    """Solve ``AX + XB = Q``, as `scipy.linalg.solve_sylvester` does.

    Parameters
    ----------
    a : (..., m, m) array_like
        The coefficient on the left. Leading dimensions make a stack of equations, and broadcast.
    b : (..., n, n) array_like
        The coefficient on the right.
    q : (..., m, n) array_like
        The right-hand side.

    Returns
    -------
    (..., m, n) ndarray
        X, with the accuracy of `Equation.solve`.

    Raises
    ------
    SingularEquationError, SolutionOverflowError, ValueError
        As `Equation.solve` does. In a stack, errors and warnings name the equation's index.

    References
    ----------
    .. [1] R. H. Bartels and G. W. Stewart, "Solution of the matrix equation AX + XB = C", 1972.

    Examples
    --------
    >>> solve_sylvester([[1, 2], [0, 3]], [[1]], [[4], [4]])
    array([[1.],
           [1.]])
    """
    X = small.SYLVESTER.solve((a, b), q)
    if X is None:
        X = _solve(small.SYLVESTER, _sylvester, _stack(q, "q"), [_square(a, "a"), _square(b, "b")])
    return X


def solve_continuous_lyapunov(a: MatrixLike, q: MatrixLike) -> Array:
    """Solve ``AX + XAᴴ = Q``, as `scipy.linalg.solve_continuous_lyapunov` does.

    ``solve_lyapunov``, SciPy's older name, is the same function.

    Parameters
    ----------
    a : (..., n, n) array_like
        The system matrix. Leading dimensions make a stack of equations, and broadcast.
    q : (..., n, n) array_like
        The right-hand side. If it is Hermitian entry by entry, then so is X.

    Returns
    -------
    (..., n, n) ndarray
        X, with the accuracy of `Equation.solve`.

    Raises
    ------
    SingularEquationError, SolutionOverflowError, ValueError
        As `Equation.solve` does. In a stack, errors and warnings name the equation's index.

    References
    ----------
    .. [1] R. H. Bartels and G. W. Stewart, "Solution of the matrix equation AX + XB = C", 1972.

    Examples
    --------
    >>> solve_continuous_lyapunov([[-2.0]], [[-1.0]])
    array([[0.25]])
    """
    X = small.LYAPUNOV.solve((a,), q)
    if X is None:
        X = _solve(
            small.LYAPUNOV, partial(_in_letter_a, Lyapunov), _stack(q, "q"), [_square(a, "a")]
        )
    return X


solve_lyapunov = solve_continuous_lyapunov


def solve_discrete_lyapunov(a: MatrixLike, q: MatrixLike, method: str | None = None) -> Array:
    """Solve ``AXAᴴ - X + Q = 0``, as `scipy.linalg.solve_discrete_lyapunov` does.

    Parameters
    ----------
    a : (..., n, n) array_like
        The system matrix. Leading dimensions make a stack of equations, and broadcast.
    q : (..., n, n) array_like
        The constant term. If it is Hermitian entry by entry, then so is X.
    method : {"direct", "bilinear"}, optional
        SciPy's values are accepted, but one Schur form serves both.

    Returns
    -------
    (..., n, n) ndarray
        X, with the accuracy of `Equation.solve`. As in SciPy, it is always double precision.

    Raises
    ------
    SingularEquationError, SolutionOverflowError, ValueError
        As `Equation.solve` does. In a stack, errors and warnings name the equation's index.

    References
    ----------
    .. [1] A. Y. Barraud, "A numerical algorithm to solve AᵀXA - X = Q", 1977.

    Examples
    --------
    >>> solve_discrete_lyapunov([[0.5]], [[3.0]])
    array([[4.]])
    """
    if method is not None and str(method).lower() not in ("direct", "bilinear"):
        raise ValueError(f"method must be 'direct', 'bilinear' or None, not {method!r}")
    X = small.STEIN.solve((a,), q, -1) if type(q) is np.ndarray and q.dtype.char in "dD" else None
    if X is None:
        q = _stack(q, "q")
        rhs = to_float(q, np.result_type(float_type([q]), float))
        np.subtract(0, rhs, out=rhs)  # which, unlike negating, makes no -0
        X = _solve(small.STEIN, partial(_in_letter_a, Stein), rhs, [_square(a, "a")])
    return X


def _sylvester(a: Array, b: Array) -> Equation[Array]:
    """The equation, without the constructor's second copy of each matrix."""
    equation = Sylvester.__new__(Sylvester)
    equation._structure = checked_one_sided(Sylvester.kind, a, b, IDENTITY)
    return equation


def _in_letter_a(kind: type[HermitianEquation], a: Array) -> Equation[Array]:
    """The equation, with errors that call its matrix what the caller's argument is called."""
    equation = kind.__new__(kind)
    equation._structure = hermitian_structure(kind.kind, {"a": a})
    return equation


def _stack(value: Any, name: str) -> Array:
    array = as_array(value, name)
    return array if array.ndim >= 2 else np.atleast_2d(array)


def _square(value: Any, name: str) -> Array:
    array = _stack(value, name)
    if array.shape[-1] != array.shape[-2]:
        raise ValueError(f"{name} must be square, but has shape {array.shape}")
    return array


def _solve(
    path: small.Path, make: Callable[..., Equation[Array]], q: Array, coefficients: list[Array]
) -> Array:
    """Solve one equation or a stack. The general path takes those that the compiled one leaves."""
    core = (coefficients[0].shape[-1], coefficients[-1].shape[-1])
    if q.shape[-2:] != core:
        raise ValueError(f"q must have shape {core}, but has shape {q.shape}")
    if q.ndim == coefficients[0].ndim == coefficients[-1].ndim == 2:
        return Factorization(make(*coefficients))._solve_or_warn((q,), stacklevel=4)
    shapes = [M.shape[:-2] for M in (*coefficients, q)]
    try:
        batch = np.broadcast_shapes(*shapes)
    except ValueError:
        raise ValueError(f"the batch dimensions {shapes} do not broadcast") from None
    X = np.empty((math.prod(batch), *core), float_type([q, *coefficients]))
    if not X.size:
        return X.reshape(batch + core)

    def flat(M: Array) -> Array:
        return np.broadcast_to(M, batch + M.shape[-2:]).reshape(len(X), *M.shape[-2:])

    left = range(len(X))
    if max(core) <= small.LARGEST_ORDER:
        rhs, *matrices = (flat(to_float(M, X.dtype)) for M in (q, *coefficients))
        left = small.solve_stack(path, matrices, rhs, X).tolist()
    stacks = [np.broadcast_to(M, batch + M.shape[-2:]) for M in (q, *coefficients)]
    shared, factorization = all(M.size == M.shape[-1] ** 2 for M in coefficients), None
    for position in left:
        index = tuple(map(int, np.unravel_index(position, batch)))
        if factorization is None or not shared:
            factorization = Factorization(make(*(M[index] for M in stacks[1:])))
        try:
            X[position], doubt = factorization._solve((stacks[0][index],))
        except np.linalg.LinAlgError as error:
            error.args = (f"{error} (at the batch index {index})",)
            raise
        if doubt:
            warnings.warn(
                f"{doubt} (at the batch index {index})", IllConditionedWarning, stacklevel=3
            )
    return X.reshape(batch + core)
