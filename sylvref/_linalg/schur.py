"""The Schur form of one matrix."""

import numpy as np
from numpy.linalg import LinAlgError

from .._core.arrays import Array
from .factorizations import Reflectors, is_adjoint, is_upper
from .kernels import _bindings
from .lapack import UNUSED, WORK, call, copy
from .shared_schur import is_shared, shared_schur
from .threads import favours_blas

# From this order, the blocked Hessenberg reduction is faster than the plain one inside `schur`.
_BLOCKED_FROM = 112


def schur(M: Array) -> tuple[Array, Array | None]:
    """``M = Z T Zᴴ`` as (T, Z), with 2×2 blocks in a real T. Z is None for the identity."""
    if is_upper(M):
        return np.asfortranarray(M), None
    if is_adjoint(M, M):
        return _hermitian(copy(M))
    try:
        return _by_kernel(copy(M))
    except LinAlgError:
        return _by_lapack(copy(M))


def _by_kernel(T: Array) -> tuple[Array, Array]:
    n = len(T)
    if n < _BLOCKED_FROM:
        return T, _bindings.schur(T)
    order, largest_block = _bindings.block_triangular_order(T)
    if largest_block < _BLOCKED_FROM:
        return T, _bindings.schur(T)
    if largest_block < n:  # the kernel would permute too, but the reduction must come after that
        T = T.T[np.ix_(order, order)].T
    if is_shared(n):
        T, Z = shared_schur(T)
    else:
        reflectors = Reflectors(T, overwrite=True)
        T = reflectors.hessenberg()
        Z = _bindings.schur(T, reflectors.into_matrix(), favours_blas(n))
    if largest_block < n:
        Z[order] = Z.copy(order="F")
    return T, Z


def _by_lapack(T: Array) -> tuple[Array, Array]:
    n, dtype = len(T), T.dtype
    Z = np.empty_like(T)
    if dtype.kind == "c":
        eigenvalues, real_work = [np.empty(n, dtype)], [np.empty(n, T.real.dtype)]
    else:
        eigenvalues, real_work = list(np.empty((2, n), dtype)), []
    arguments = (b"V", b"N", UNUSED, n, T, n, UNUSED, *eigenvalues, Z, n, WORK, *real_work, UNUSED)
    if call("gees", dtype, *arguments):
        raise LinAlgError("the QR algorithm did not converge")
    return T, Z


def _hermitian(Z: Array) -> tuple[Array, Array]:
    """By divide and conquer, whose eigenvectors are orthogonal to working precision."""
    n, dtype = len(Z), Z.dtype
    eigenvalues, integers = np.empty(n, Z.real.dtype), np.empty(3 + 5 * n, np.int64)
    size = 1 + 5 * n + 2 * n * n
    real_work = (np.empty(size, Z.real.dtype), size) if dtype.kind == "c" else ()
    arguments = (b"V", b"L", n, Z, n, eigenvalues, WORK, *real_work, integers, len(integers))
    # With only the workspace that it asks for, LAPACK transforms the vectors without blocking.
    if call("heevd" if real_work else "syevd", dtype, *arguments, spare=64 * n + 4160):
        raise LinAlgError("the Hermitian eigensolver did not converge")
    return np.diag(eigenvalues.astype(dtype)).T, Z
