"""Check the coefficients of the forms that several kinds share, and list their terms."""

from typing import Any

from .._core.arrays import Array, Shape, as_matrix
from .._core.involution import IDENTITY, STARS, Involution
from .._core.structure import Form, Structure, Term
from .._linalg.kernels.small._small import frozen_copy

# The first term of each form, and the second for the maps that every equation shares. Making a term
# would take a tenth of a small solve.
_AX, _AXB = Term(0, 0, "A", None), Term(0, 0, "A", "B")
_XB = {f: Term(0, 0, None, "B", f) for f in (IDENTITY, *STARS.values())}
_CXD = {f: Term(0, 0, "C", "D", f) for f in _XB}


def one_sided(kind: str, A: Any, B: Any, f: Involution) -> Structure:
    """``AX + f(X)B = C``."""
    if f.transpose:
        A = coefficient(A, "A")
        B = coefficient(B, "B", A.shape[::-1])
    else:
        A, B = square(A, "A"), square(B, "B")
    return checked_one_sided(kind, A, B, f)


def checked_one_sided(kind: str, A: Array, B: Array, f: Involution) -> Structure:
    """The same, from private copies that fit each other."""
    terms = _AX, _XB.get(f) or Term(0, 0, None, "B", f)
    (p, m), (_, n) = A.shape, B.shape
    unknown = _fitted((m, n), f)
    return Structure(kind, {"A": A, "B": B}, terms, (unknown,), ((p, n),), ("C",), Form.ONE_SIDED)


def two_sided(kind: str, A: Any, B: Any, C: Any, D: Any, f: Involution) -> Structure:
    """``AXB + C f(X) D = E``."""
    A, B = coefficient(A, "A"), coefficient(B, "B")
    (p, m), (n, q) = A.shape, B.shape
    rows, columns = (n, m) if f.transpose else (m, n)
    C, D = coefficient(C, "C", (p, rows)), coefficient(D, "D", (columns, q))
    terms = _AXB, _CXD.get(f) or Term(0, 0, "C", "D", f)
    coefficients, unknown = {"A": A, "B": B, "C": C, "D": D}, _fitted((m, n), f)
    return Structure(kind, coefficients, terms, (unknown,), ((p, q),), ("E",), Form.TWO_SIDED)


def coefficient(value: Any, name: str, shape: Shape | None = None) -> Array:
    """A checked, read-only copy. `as_matrix` reads all but plain arrays, and words the errors."""
    matrix = frozen_copy(value)
    if matrix is None or (shape is not None and matrix.shape != shape):
        matrix = as_matrix(value, name, shape)
        matrix.setflags(write=False)
    return matrix


def square(value: Any, name: str) -> Array:
    matrix = coefficient(value, name)
    rows, columns = matrix.shape
    if rows != columns:
        raise ValueError(f"{name} must be square, but has shape {matrix.shape}")
    return matrix


def read_star(star: Any) -> Involution:
    if not isinstance(star, str) or star not in STARS:
        raise ValueError(f"star must be 'T' or 'H', not {star!r}")
    return STARS[star]


def read_involution(f: Any) -> Involution:
    if not isinstance(f, Involution):
        raise ValueError(f"f must be a sylvref.Involution, not {type(f).__name__}")
    return f


def _fitted(unknown: Shape, f: Involution) -> Shape:
    if f.similarity is not None and f.similarity.shape != unknown:
        raise ValueError(
            f"the similarity of f has shape {f.similarity.shape}, so X must too, "
            f"but A and B give X the shape {unknown}"
        )
    return unknown
