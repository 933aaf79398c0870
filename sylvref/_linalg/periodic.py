"""Triangular forms of the four coefficients of ``AXB + CX★D``, given B★ and D★."""

import math
from typing import NamedTuple

import numpy as np

from .._arrays import Array
from .._kernels import _bindings
from .dense import exponent, fixed_noise, multiply, norm, scaled
from .factorizations import LU, is_upper, qr, rq
from .pencils import LARGEST_USEFUL_ERROR, relative_error
from .schur import schur


class PeriodicForm(NamedTuple):
    """``AU = P·TA``, ``CV = P·TC``, ``BV = Q·TB`` and ``DU = Q·TD``, with unitary U, V, P and Q.

    The four factors are upper triangular but for shared 2×2 blocks. `error` is as in PencilForm.
    """

    TA: Array
    TB: Array
    TC: Array
    TD: Array
    U: Array
    V: Array
    P: Array
    Q: Array
    error: float = 0.0


def periodic_qz(A: Array, B: Array, C: Array, D: Array) -> PeriodicForm:
    """The periodic Schur form of ``D⁻¹BC⁻¹A``: backward stable even if all four are singular."""
    n = len(A)
    U = np.eye(n, dtype=A.dtype, order="F")
    if all(map(is_upper, (A, B, C, D))):
        return PeriodicForm(A, B, C, D, U, U, U, U)
    Q, TD = qr(D)
    TB, V = rq(multiply(Q, B, b"CN"))
    P, TC = qr(multiply(C, V), overwrite=True)
    factors = [multiply(P, A, b"CN"), TC, TB, TD]
    shifts = [exponent(T) or 0 for T in factors]
    # Rows are rotated too. With a stride of a power of two they would share a few cache sets.
    padded = np.zeros((8, n, n + (8 - n) % 16), A.dtype).transpose(0, 2, 1)
    for k, basis in enumerate((U, P, V, Q)):
        padded[k, :n], padded[4 + k, :n] = scaled(factors[k], -shifts[k]), basis
    _bindings.periodic_qz(list(padded[:4]), list(padded[4:]))
    TA, TC, TB, TD, U, P, V, Q = (
        scaled(np.array(M[:n], order="F"), shift)
        for M, shift in zip(padded, shifts + 4 * [0], strict=True)
    )
    return PeriodicForm(TA, TB, TC, TD, U, V, P, Q)


def cheap_periodic_qz(A: Array, B: Array, C: Array, D: Array) -> PeriodicForm:
    """The same from the Schur form of the explicit product, or else `periodic_qz`."""
    if all(map(is_upper, (A, B, C, D))):
        return periodic_qz(A, B, C, D)
    double = np.result_type(A, np.float64)  # the error would swamp single precision
    form = _through_product(*(M.astype(double, copy=False) for M in (A, B, C, D)))
    if form is None:
        return periodic_qz(A, B, C, D)
    return PeriodicForm._make([*(M.astype(A.dtype, copy=False) for M in form[:8]), form.error])


def _through_product(A: Array, B: Array, C: Array, D: Array) -> PeriodicForm | None:
    """The error grows with the condition of three factors, so leave out the worst.

    The roles can be permuted: (B, A, D, C) swaps U with V and P with Q, (C, D, A, B) only U with V,
    and (D, C, B, A) only P with Q.
    """
    factored = [LU(M) for M in (A, B, C, D)]
    growth = [_growth(M, lu) for M, lu in zip((A, B, C, D), factored, strict=True)]
    worst = int(np.argmax(growth))
    roles = [k ^ worst for k in range(4)]
    if not max(growth[k] for k in roles[1:]) < 1e10:
        return None
    coefficients = [(A, B, C, D)[k] for k in roles]
    A, B, C, D = coefficients
    M = factored[roles[3]].solve(multiply(B, factored[roles[2]].solve(A)))
    del factored
    if not norm(M) < math.inf:
        return None
    M, Z = schur(M)
    U = np.eye(len(A), dtype=A.dtype, order="F") if Z is None else Z
    Q, TD = qr(multiply(D, U), overwrite=True)
    TB, V = rq(multiply(Q, B, b"CN"))
    P, TC = qr(multiply(C, V), overwrite=True)
    TA = multiply(P, multiply(A, U), b"CN")
    blocks = np.flatnonzero(M.diagonal(-1))
    subdiagonal = TA[blocks + 1, blocks]
    TA = np.asfortranarray(np.triu(TA))
    TA[blocks + 1, blocks] = subdiagonal
    error = relative_error(A, TA, P, U)
    if not error < LARGEST_USEFUL_ERROR:
        return None
    TA, TB, TC, TD = ((TA, TB, TC, TD)[k] for k in roles)
    U, V = (V, U) if worst in (1, 2) else (U, V)
    P, Q = (Q, P) if worst in (1, 3) else (P, Q)
    return PeriodicForm(TA, TB, TC, TD, U, V, P, Q, error)


def _growth(M: Array, lu: LU) -> float:
    """About the condition number."""
    probe = fixed_noise((len(M), 1), M.dtype)
    growth = norm(lu.solve(probe)) / norm(probe) * norm(M)
    return growth if 0 < growth < math.inf else math.inf
