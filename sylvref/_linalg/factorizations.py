"""LU, QR and Hessenberg factorizations, and tests for exact structure."""

from typing import Any

import numpy as np

from .._core.arrays import Array
from .dense import UNIT_ROUNDOFF, join, norm, star
from .kernels import _bindings
from .lapack import WORK, adjoint_flag, call, copy
from .threads import favours_blas


class LU:
    """Gaussian elimination with partial pivoting.

    A pivot that is exactly zero is replaced by a tiny one. A singular matrix then gives a huge
    solution, which the caller can detect, and no division by zero.
    """

    def __init__(self, M: Array, overwrite: bool = False) -> None:
        n, size = len(M), norm(M)
        self.factors = M if overwrite else copy(M)
        self.pivots = np.empty(n, np.int64)  # LAPACK's integers have 32 or 64 bits
        self.singular = call("getrf", M.dtype, n, n, self.factors, n, self.pivots) > 0
        if self.singular:
            (zeros,) = np.nonzero(self.factors.diagonal() == 0)
            self.factors[zeros, zeros] = UNIT_ROUNDOFF[M.dtype.char] ** 2 * (size or 1)

    def solve(self, B: Array, adjoint: bool = False, overwrite: bool = False) -> Array:
        """``M⁻¹B``, or ``M⁻ᴴB``."""
        LU, n = self.factors, len(B)
        if B.dtype != LU.dtype:
            return join(self.solve(B.real, adjoint), self.solve(B.imag, adjoint))
        X = np.asfortranarray(B) if overwrite else copy(B)
        call("getrs", LU.dtype, b"C" if adjoint else b"N", n, X.shape[1], LU, n, self.pivots, X, n)
        return X


def qr(M: Array, overwrite: bool = False) -> tuple[Array, Array]:
    """The full factorization ``M = QR`` of a tall or square matrix."""
    (m, n), dtype = M.shape, M.dtype
    R, block = M if overwrite else copy(M), _block_size(n)
    T, work = np.empty((block, n), dtype, order="F"), np.empty(block * m, dtype)
    call("geqrt", dtype, m, n, block, R, m, T, block, work)
    Q = np.eye(m, dtype=dtype, order="F")
    for j in reversed(range(0, n, block)):  # in this order, a block changes only Q[j:, j:]
        width = min(block, n - j)
        arguments = (_from(R, j, j), m, T[:, j:], block, _from(Q, j, j), m, work)
        call("gemqrt", dtype, b"L", b"N", m - j, m - j, width, width, *arguments)
    return Q, keep_upper(R)


def _block_size(count: int) -> int:
    """How many of `count` reflectors to apply at a time."""
    return min(count, max(24, min(count // 8, 96)))


def rq(M: Array) -> tuple[Array, Array]:
    """The square factorization ``M = R Zᴴ``, as (R, Z)."""
    Q, R = qr(star(M[::-1]), overwrite=True)
    return star(R[::-1, ::-1]), np.asfortranarray(Q[:, ::-1])


class Reflectors:
    """The unitary Z of ``M = Z H Zᴴ`` with H upper Hessenberg, kept in factored form."""

    def __init__(self, M: Array, overwrite: bool = False) -> None:
        n = len(M)
        self._vectors = M if overwrite else copy(M)
        # Made on first use. Not a cached_property, whose lock can deadlock a forked child.
        self._block_factors: Array | None = None
        self._scalars = np.zeros(n, M.dtype)
        if favours_blas(n):
            call("gehrd", M.dtype, n, 1, n, self._vectors, n, self._scalars, WORK)
        else:
            _bindings.hessenberg(self._vectors, self._scalars, 0, n - 1)

    def hessenberg(self) -> Array:
        return keep_upper(copy(self._vectors), subdiagonals=1)

    def into_matrix(self) -> Array:
        """Form Z. This overwrites the factored form, so the object cannot be used again."""
        Z, n = self._vectors, len(self._vectors)
        del self._vectors
        call("orghr", Z.dtype, n, 1, n, Z, n, self._scalars, WORK)
        return Z

    def apply(self, X: Array, adjoint: bool = False) -> Array:
        """``ZX``, or ``ZᴴX``."""
        V, n = self._vectors, len(X)
        if X.dtype != V.dtype:
            return join(self.apply(X.real, adjoint), self.apply(X.imag, adjoint))
        X, flag = copy(X), adjoint_flag(V) if adjoint else b"N"
        if n > 1:
            if self._block_factors is None:
                self._block_factors = self._make_block_factors()
            T, columns = self._block_factors, X.shape[1]
            shape, work = (n - 1, columns, n - 1, len(T)), np.empty(len(T) * columns, V.dtype)
            arguments = (_from(V, 1, 0), n, T, len(T), _from(X, 1, 0), n, work)
            call("gemqrt", V.dtype, b"L", flag, *shape, *arguments)
        return X

    def _make_block_factors(self) -> Array:
        """The triangular factors of the block reflectors, which `gemqrt` needs.

        `ormhr` needs none, but it writes to the vectors for a moment, and so is not thread-safe.
        """
        V, n = self._vectors, len(self._vectors)
        block = _block_size(n - 1)
        T = np.zeros((block, n - 1), V.dtype, order="F")
        for j in range(0, n - 1, block):
            shape, vectors = (n - 1 - j, min(block, n - 1 - j)), _from(V, j + 1, j)
            call(
                "larft", V.dtype, b"F", b"C", *shape, vectors, n, self._scalars[j:], T[:, j:], block
            )
        return T


def _from(M: Array, row: int, column: int) -> Array:
    """The memory of a column-major matrix from this entry on, as LAPACK takes a submatrix."""
    return M.reshape(-1, order="F")[row + column * len(M) :]


def keep_upper(M: Array, subdiagonals: int = 0) -> Array:
    """Zero all below the diagonal and that many subdiagonals, in place. M is column-major."""
    m, n = M.shape
    rows = m - 1 - subdiagonals
    if rows > 0:
        zero: Any = np.zeros(1, M.dtype)
        call("laset", M.dtype, b"L", rows, n, zero, zero, _from(M, 1 + subdiagonals, 0), m)
    return M


def is_upper(M: Array) -> bool:
    return not (len(M) > 1 and (M[-1, 0] or M[1, 0] or np.tril(M, -1).any()))


def is_diagonal(M: Array) -> bool:
    return is_upper(M.T) and is_upper(M)


def is_scalar(M: Array) -> bool:
    """Whether M is a multiple of the identity."""
    return M[0, 0] == M[-1, -1] and is_diagonal(M) and bool((M.diagonal() == M[0, 0]).all())


def is_adjoint(M: Array, N: Array, sign: int = 1) -> bool:
    """Whether ``M = sign·Nᴴ``. One entry is compared first, which usually decides."""
    if M.shape != N.shape[::-1] or M[0, -1] != sign * N[-1, 0].conjugate():
        return False
    return np.array_equal(M, N.conj().T if sign == 1 else -N.conj().T)
