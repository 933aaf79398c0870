"""Products, norms and scaling.

NumPy and SciPy each bundle a BLAS, and the idle threads of one slow the other down. So the solvers
use only SciPy's: they multiply with `multiply`, and not with ``@``.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np

from .._core.arrays import Array, Shape
from .kernels._bindings import add_adjoint, gemm, hermitian_half, sum_of_squares, trmm

UNIT_ROUNDOFF = {"f": 2.0**-24, "F": 2.0**-24, "d": 2.0**-53, "D": 2.0**-53}


def multiply(
    A: Array | None,
    B: Array | None,
    ops: bytes = b"NN",
    into: Array | None = None,
    alpha: float = 1,
) -> Array:
    """Return ``alpha·op(A)·op(B)``, added to `into` if given; `ops` is two of N, T and C.

    One factor may be None for the identity, and the result may then be the other factor itself. A
    real matrix times a complex one takes two real products.
    """
    if A is None or B is None:
        M, op = (B, ops[1:]) if A is None else (A, ops[:1])
        product = _operand(M, op)
    elif A.dtype == B.dtype and (into is None or into.dtype == A.dtype):
        return gemm(A, B, ops, into, alpha)
    elif A.dtype == B.dtype:
        product = multiply(A, B, ops)
    else:
        A, B = _operand(A, ops[:1]), _operand(B, ops[1:])
        pairs = ((A.real, B), (A.imag, B)) if A.dtype.kind == "c" else ((A, B.real), (A, B.imag))
        product = join(*(multiply(*pair) for pair in pairs))
    if alpha != 1:
        product = alpha * product
    if into is None:
        return product
    into += product
    return into


def hermitian_sum(A: Array, B: Array | None, into: Array | None = None, alpha: float = 1) -> Array:
    """Return ``alpha·(ABᴴ + BAᴴ)`` for the cost of one product, added to `into` if given.

    B may be None for the identity. `into` must be Hermitian and column-major, and only its upper
    triangle is read. The result is exactly Hermitian.
    """
    half = multiply(A, B, b"NC", None if into is None else hermitian_half(into, into), alpha)
    return add_adjoint(np.array(half, order="F") if half is A else np.asfortranarray(half))


def congruence(
    U: Array | None, H: Array, adjoint: bool = False, into: Array | None = None, alpha: float = 1
) -> Array:
    """Return ``alpha·UHUᴴ``, or ``alpha·UᴴHU`` with `adjoint`, added to `into` if given.

    U is square, or None for the identity. H is Hermitian, and only its upper triangle is read.
    Writing it as T + Tᴴ with a triangular T saves a quarter of the flops. The rest is as in
    `hermitian_sum`.
    """
    H = np.asfortranarray(H)
    T = hermitian_half(H, np.empty_like(H))
    if U is None:
        return hermitian_sum(T, None, into, alpha)
    if U.dtype == T.dtype:
        Y = trmm(T, np.array(U, order="F"), from_left=adjoint)
    else:
        Y = multiply(T, U) if adjoint else multiply(U, T)
    del T
    half = None if into is None else hermitian_half(into, into)
    half = multiply(U, Y, b"CN", half, alpha) if adjoint else multiply(Y, U, b"NC", half, alpha)
    return add_adjoint(half)


def _operand(M: Any, op: bytes) -> Array:
    return M if op == b"N" else M.T if op == b"T" else M.conj().T


def star(M: Array, conjugate: bool = True) -> Array:
    """The column-major transpose or conjugate transpose."""
    return np.asfortranarray(M.conj().T if conjugate else M.T)


def join(real: Array, imag: Array) -> Array:
    """``real + i·imag``. Multiplying by i would turn an infinite part into NaN in the other."""
    result = np.empty(real.shape, np.result_type(real, np.complex64), order="F")
    result.real, result.imag = real, imag
    return result


def norm(*blocks: Array) -> float:
    """The Frobenius norm of all blocks together, safe from overflow in the squares."""
    total = 0.0
    for M in blocks:
        total += sum_of_squares(M if M.flags.forc else M.copy())
    if 1e-280 < total < 1e280 or math.isnan(total):
        return math.sqrt(total)
    shift = exponent(*blocks)
    if shift is None:
        return 0.0
    return power_of_two(math.sqrt(sum(sum_of_squares(scaled(M, -shift)) for M in blocks)), shift)


def exponent(*blocks: Array) -> int | None:
    """The e with the largest real or imaginary part in [2ᵉ⁻¹, 2ᵉ), or None if all are zero."""
    parts = [part for M in blocks for part in ((M.real, M.imag) if M.dtype.kind == "c" else (M,))]
    largest = max(max(float(P.max(initial=0)), -float(P.min(initial=0))) for P in parts)
    return math.frexp(largest)[1] if largest else None


def scaled(M: Array, shift: int) -> Array:
    """``M·2^shift``: exact unless it leaves the floating-point range, and M itself for 0."""
    if not shift:
        return M
    with np.errstate(over="ignore", under="ignore"):
        if M.dtype.kind == "c":
            return join(np.ldexp(M.real, shift), np.ldexp(M.imag, shift))
        return np.ldexp(M, shift, order="F")


def power_of_two(x: float, shift: int) -> float:
    """``x·2^shift`` for a positive x. Overflow gives infinity, not an error."""
    try:
        return math.ldexp(x, shift)
    except OverflowError:
        return math.inf


def fixed_noise(shape: Shape, dtype: np.dtype[Any], seed: int = 0) -> Array:
    """Pseudo-random entries, the same on every call. Small arrays are shared, and read-only."""
    return (_shared_noise if shape[0] * shape[1] <= 16384 else _noise)(shape, dtype, seed)


def _noise(shape: Shape, dtype: np.dtype[Any], seed: int) -> Array:
    parts = 2 if dtype.kind == "c" else 1
    generator = np.random.default_rng([0x5F1, seed])
    values = generator.random(parts * shape[0] * shape[1], dtype=np.finfo(dtype).dtype)
    values -= 0.5
    return values.view(dtype).reshape(shape, order="F")


@lru_cache(maxsize=32)
def _shared_noise(shape: Shape, dtype: np.dtype[Any], seed: int) -> Array:
    values = _noise(shape, dtype, seed)
    values.setflags(write=False)
    return values


def spectral_norm(M: Array) -> float:
    """An estimate of the 2-norm from below, by three steps of the power method on MᴴM."""
    x, estimate = fixed_noise((M.shape[1], 1), M.dtype), 0.0
    for op in (b"NN", b"CN") * 3:
        x = multiply(M, x / norm(x), op)
        estimate = norm(x)
        if not estimate > np.finfo(M.dtype).tiny:
            return norm(M)
    return estimate
