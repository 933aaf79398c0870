"""The Schur form of one large matrix, shared between two threads.

The reduction to Hessenberg form and the QR iteration never read the Schur vectors, nor the columns
whose eigenvalues have converged. Those are half of the work, and a second thread does it.
"""

from collections.abc import Callable, Iterator
from functools import partial
from queue import Queue

import numpy as np

from .._core.arrays import Array
from .factorizations import Reflectors, keep_upper
from .kernels import _bindings
from .lapack import call, copy
from .threads import concurrently, favours_blas, has_second_thread

# An update of the Schur vectors, in place.
Update = Callable[[Array], object]

# The reflectors that the second thread applies at a time.
_BLOCK = 64
# From this order, the second thread saves more time than it costs.
_SHARED_FROM = 600


def is_shared(n: int) -> bool:
    return n >= _SHARED_FROM and has_second_thread()


def shared_schur(M: Array) -> tuple[Array, Array]:
    """``M = Z T Zᴴ`` as (T, Z). M is overwritten. Ask `is_shared` first."""
    n = len(M)
    # With many threads, LAPACK's reduction on all of them is the faster.
    reflectors = Reflectors(M, overwrite=True) if favours_blas(n) else None
    T = M if reflectors is None else reflectors.hessenberg()
    updates: Queue[Update | None] = Queue(n // 8)  # at most about 2n² numbers

    def iterate() -> None:
        with_blas = favours_blas(n)

        def receive(factor: tuple[int, int, Array]) -> None:
            updates.put(partial(_bindings.apply_recorded, T, factor, with_blas))

        try:
            for update in _reduction(T) if reflectors is None else ():
                updates.put(update)
            _bindings.recorded_schur(T, receive, with_blas)
        finally:
            updates.put(None)

    def form_vectors() -> Array:
        received = iter(updates.get, None)
        try:
            Z = reflectors.into_matrix() if reflectors else np.eye(n, dtype=T.dtype, order="F")
            for update in received:
                update(Z)
            return Z
        finally:
            for _ in received:  # after an error, so that the iteration does not wait for ever
                pass

    return T, concurrently(iterate, form_vectors)[1]


def _reduction(M: Array) -> Iterator[Update]:
    """Make M Hessenberg in place, and yield each block of reflectors as soon as it is known."""
    n = len(M)
    scalars = np.zeros(n, M.dtype)
    for start in range(0, n - 1, _BLOCK):
        end = min(start + _BLOCK, n - 1)
        _bindings.hessenberg(M, scalars, start, end)
        yield partial(_reflect_columns, copy(M[start + 1 :, start:end]), scalars[start:end])
    keep_upper(M, subdiagonals=1)


def _reflect_columns(V: Array, scalars: Array, Z: Array) -> None:
    """Multiply the last columns of Z by the reflectors whose vectors are the columns of V."""
    (length, count), n = V.shape, len(Z)
    block, work = np.zeros((count, count), V.dtype, order="F"), np.empty(n * count, V.dtype)
    call("larft", V.dtype, b"F", b"C", length, count, V, length, scalars, block, count)
    arguments = (V, length, block, count, Z[:, -length:], n, work)
    call("gemqrt", V.dtype, b"R", b"N", n, length, count, count, *arguments)
