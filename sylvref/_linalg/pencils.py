"""Triangular forms of a pencil (A, B): by QZ, or more cheaply through a standard eigenproblem."""

import math
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.linalg import LinAlgError

from .._core.arrays import Array
from .dense import UNIT_ROUNDOFF, exponent, fixed_noise, multiply, norm, scaled
from .factorizations import LU, is_scalar, is_upper, keep_upper, qr
from .kernels import _bindings
from .lapack import UNUSED, WORK, available, call, copy
from .schur import schur
from .shared_schur import is_shared
from .threads import concurrently, leaving_room

# A form with a larger relative error is given up: refinement would converge from it only for
# equations with a tiny condition number.
LARGEST_USEFUL_ERROR = 1e-5
# The angles by which `through_quotient` tries to rotate a pencil. No two are related, so a regular
# spectrum, such as the integers or roots of unity, does not make all five rotations singular.
_ANGLES = (0.0, math.pi / 2, 0.9, 2.2, 0.4)
# The number of columns that are updated in place at a time.
_PANEL = 128
# From this order, LAPACK's multishift QZ is faster than the kernel's double-shift one.
_MULTISHIFT_FROM = 200


class PencilForm(NamedTuple):
    """``A = Q S Zᴴ`` and ``B = Q T Zᴴ``; a basis is None for the identity.

    `error` estimates the backward error, relative to the 2-norms of A and B, of a form that is not
    backward stable. It is 0 for one that is.
    """

    S: Array
    T: Array
    Q: Array | None
    Z: Array | None
    error: float = 0.0


def qz(A: Array, B: Array) -> PencilForm:
    """The backward stable generalized Schur form, with 2×2 blocks if it is real."""
    form = _structured(A, B)
    if form is None and len(A) < _MULTISHIFT_FROM:
        form = _isolating(A, B, _by_kernel)
    return form or _by_lapack(A, B)


def cheap_qz(A: Array, B: Array) -> PencilForm:
    """A generalized Schur form for about the price of a standard one, or else `qz`."""
    return _structured(A, B) or through_quotient(A, B, schur) or qz(A, B)


def _structured(A: Array, B: Array) -> PencilForm | None:
    if is_upper(A) and is_upper(B):
        return PencilForm(np.asfortranarray(A), np.asfortranarray(B), None, None)
    if is_scalar(B):
        S, Z = schur(A)
        return PencilForm(S, np.asfortranarray(B), Z, Z)
    if is_scalar(A):
        T, Z = schur(B)
        return PencilForm(np.asfortranarray(A), T, Z, Z)
    if is_upper(A.T) and is_upper(B.T):
        reversal = copy(np.eye(len(A), dtype=A.dtype)[::-1])
        return PencilForm(copy(A[::-1, ::-1]), copy(B[::-1, ::-1]), reversal, reversal)
    return None


def _isolating(
    A: Array, B: Array, decompose: Callable[[Array, Array], PencilForm | None]
) -> PencilForm | None:
    """Decompose copies of A and B, permuted to isolate eigenvalues, which then are exact."""
    A, B, n, dtype = copy(A), copy(B), len(A), A.dtype
    if A.all():
        return decompose(A, B)
    ends, swaps = np.zeros((2, 1), np.int64), np.empty((2, n), A.real.dtype)
    call("ggbal", dtype, b"P", n, A, n, B, n, *ends, *swaps, np.empty(1, A.real.dtype))
    form = decompose(A, B)
    if form is not None:
        for side, basis in ((b"L", form.Q), (b"R", form.Z)):
            call("ggbak", dtype, b"P", side, n, *ends, *swaps, n, basis, n)
    return form


def _by_kernel(S: Array, T: Array) -> PencilForm | None:
    try:
        return PencilForm(S, T, *_bindings.qz(S, T))
    except LinAlgError:
        return None


def _by_lapack(A: Array, B: Array) -> PencilForm:
    """LAPACK's shifts overflow if A and B differ much in size, so each is scaled to about 1."""
    a, b = (e if abs(e) > 8 else 0 for e in (exponent(A) or 0, exponent(B) or 0))
    A, B = scaled(A, -a), scaled(B, -b)
    form = _multishift(A, B)
    # The classical QZ may converge where the multishift one does not. Swapping the two matrices
    # gives it other shifts.
    for routine, swap in (("gges3", False), ("gges", False), ("gges", True)):
        if form is None and available(routine, A.dtype):
            form = _gges(routine, B, A) if swap else _gges(routine, A, B)
            if form is not None and swap:
                form = PencilForm(form.T, form.S, form.Q, form.Z)
    if form is None:
        raise LinAlgError("the QZ algorithm did not converge")
    return form._replace(S=scaled(form.S, a), T=scaled(form.T, b))


def _multishift(A: Array, B: Array) -> PencilForm | None:
    """The iteration of gges3, after the kernel's faster Hessenberg-triangular reduction."""
    n, dtype = len(A), A.dtype
    if not available("laqz0", dtype) or _isolates_eigenvalue(A, B):
        return None
    S, T, Q, Z, _ = form = hessenberg_triangular(A, B)
    real_work = [np.empty(n, A.real.dtype)] if dtype.kind == "c" else []
    arguments = (b"S", b"V", b"V", n, 1, n, S, n, T, n, *_eigenvalues(A), Q, n, Z, n, WORK)
    return _checked(A, B, form, call("laqz0", dtype, *arguments, *real_work, 0, spare=_spare(n)))


def _isolates_eigenvalue(A: Array, B: Array) -> bool:
    """Whether a permutation splits off an eigenvalue exactly. gges3 then has less work."""
    pattern = np.logical_or(A, B)
    return any(pattern.sum(axis).min() <= 1 for axis in (0, 1))


def _gges(routine: str, A: Array, B: Array) -> PencilForm | None:
    n, dtype = len(A), A.dtype
    S, T = copy(A), copy(B)
    Q, Z = np.empty_like(S), np.empty_like(S)
    real_work = [np.empty(8 * n, A.real.dtype)] if dtype.kind == "c" else []
    arguments = (b"V", b"V", b"N", UNUSED, n, S, n, T, n, UNUSED, *_eigenvalues(A), Q, n, Z, n)
    info = call(routine, dtype, *arguments, WORK, *real_work, UNUSED, spare=_spare(n))
    return _checked(A, B, PencilForm(S, T, Q, Z), info)


def _eigenvalues(A: Array) -> Array:
    """Room for the eigenvalues. Zeroed, since the multishift QZ may read it before it writes."""
    return np.zeros((2 if A.dtype.kind == "c" else 3, len(A)), A.dtype)


def _spare(n: int) -> int:
    """Workspace beyond what LAPACK asks for, which can be too little.

    The query chooses the deflation windows for the whole pencil, but the call chooses them for the
    part that is left after permuting. Some releases also understate their need.
    """
    return 16 * n + (min(n // 2, 700) + 100) ** 2


def _checked(A: Array, B: Array, form: PencilForm, info: int) -> PencilForm | None:
    """Reject a form that LAPACK calls converged, but whose error is far beyond rounding.

    The multishift QZ can leave a rounding error below the diagonal, which would pass for a block.
    """
    keep_upper(form.S, subdiagonals=int(A.dtype.kind == "f"))
    keep_upper(form.T)
    limit = 1000 * len(A) ** 1.5 * UNIT_ROUNDOFF[A.dtype.char]
    return form if not info and _measured_error(A, B, form) < limit else None


def through_quotient(
    A: Array, B: Array, reduce: Callable[[Array], tuple[Array, Array | None]]
) -> PencilForm | None:
    """Reduce the pencil as `reduce` does one matrix, or return None if that is too inaccurate.

    If ``B⁻¹A = Z M Zᴴ`` and ``BZ = QT``, then ``QᴴAZ = TM``, up to an error that grows with the
    condition of B. So (A, B) is first replaced by two combinations of A and B, of which the second
    is well conditioned. They have the same Q and Z.
    """
    if A.dtype.char in "fF":  # in single precision that error would be too large
        double = np.result_type(A, np.float64)
        form = through_quotient(A.astype(double), B.astype(double), reduce)
        if form is None:
            return None
        rounded = [M if M is None else M.astype(A.dtype) for M in form[:4]]
        return PencilForm._make([*rounded, form.error])
    a, b = norm(A), norm(B)
    if not min(a, b) > 1e-100:
        return None
    shared = is_shared(len(A))
    with leaving_room() if shared else nullcontext():
        growth, c, s, lu = _best_rotation(A, a, B, b)
    if not growth * UNIT_ROUNDOFF["d"] < LARGEST_USEFUL_ERROR:
        return None
    M = _combine(c / a, A, -s / b, B)
    _divide(lu, M, shared)
    del lu
    M, Z = reduce(M)
    Q, T = qr(multiply(_combine(s / a, A, c / b, B), Z), overwrite=True)
    S = _upper_product(T, M)
    for start in range(0, len(S), _PANEL):  # undo the rotation, in place
        U, V = (F[: start + _PANEL + 1, start : start + _PANEL] for F in (S, T))
        U[:], V[:] = _combine(a * c, U, a * s, V), _combine(-b * s, U, b * c, V)
    error = _measured_error(A, B, PencilForm(S, T, Q, Z))
    return PencilForm(S, T, Q, Z, error) if error < LARGEST_USEFUL_ERROR else None


def _divide(lu: LU, M: Array, shared: bool) -> None:
    """Overwrite a column-major M with the solution, on two threads if `shared`."""
    if shared:
        concurrently(*(partial(lu.solve, half, overwrite=True) for half in np.array_split(M, 2, 1)))
    else:
        lu.solve(M, overwrite=True)


def _upper_product(T: Array, M: Array) -> Array:
    """Overwrite the Hessenberg matrix M with TM for a triangular T, skipping the zeros of both."""
    for left in range(0, len(M), _PANEL):
        columns, end = slice(left, left + _PANEL), left + _PANEL + 1
        for top in range(0, min(end, len(M)), _PANEL):
            rows = slice(top, min(top + _PANEL, end))
            M[rows, columns] = multiply(T[rows, top:end], M[top:end, columns])
    return M


def _best_rotation(A: Array, a: float, B: Array, b: float) -> tuple[float, float, float, LU]:
    """Find ``sA/a + cB/b`` with a small inverse, where a and b are the norms of A and B.

    Return an estimate of the norm of that inverse, c, s and the LU factors.
    """
    n = len(A)
    probe = fixed_noise((n, 1), A.dtype)
    candidates = []
    for angle in _ANGLES:
        c, s = round(math.cos(angle), 15), math.sin(angle)
        lu = LU(_combine(s / a, A, c / b, B), overwrite=True)
        growth = norm(lu.solve(probe)) / norm(probe) * math.sqrt(n)
        candidates.append((growth if growth < math.inf else math.inf, c, s, lu))
        candidates = [min(candidates, key=lambda candidate: candidate[0])]
        if growth <= 10 * n**1.5:  # as good as nine random matrices in ten
            break
    return candidates[0]


def _combine(x: float, A: Array, y: float, B: Array) -> Array:
    result = np.multiply(A, x, order="F") if x else np.multiply(B, y, order="F")
    if x and y:
        result += y * B
    return result


def _measured_error(A: Array, B: Array, form: PencilForm) -> float:
    S, T, Q, Z, _ = form
    return relative_error(A, S, Q, Z) + relative_error(B, T, Q, Z)


def relative_error(M: Array, T: Array, Q: Array | None, Z: Array | None) -> float:
    """Estimate ``√n ‖MZ - QT‖/‖M‖`` in O(n²). That bounds the same ratio of 2-norms."""
    n = len(M)
    probe = fixed_noise((n, 4), M.dtype)
    difference = multiply(M, multiply(Z, probe)) - multiply(Q, multiply(T, probe))
    return n * norm(difference) / norm(probe) / (norm(M) or 1)


def hessenberg_triangular(A: Array, B: Array) -> PencilForm:
    """The backward stable form with S upper Hessenberg and T upper triangular."""
    Q, T = qr(B)
    S, Z = multiply(Q, A, b"CN"), np.eye(len(A), dtype=A.dtype, order="F")
    _bindings.hessenberg_triangular(S, T, Q, Z)
    return PencilForm(S, T, Q, Z)
