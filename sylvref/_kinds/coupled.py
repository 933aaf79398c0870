"""The kind "coupled"."""

from .._core.arrays import Array, MatrixLike, Pair
from .._core.structure import Form, Structure, Term
from .base import Equation
from .forms import coefficient
from .registry import kind

_TERMS = (
    Term(0, 0, "A1", None),
    Term(0, 1, None, "B1"),
    Term(1, 0, "A2", None),
    Term(1, 1, None, "B2"),
)


@kind(
    "coupled",
    "A1 X + Y B1 = C1, A2 X + Y B2 = C2",
    Form.COUPLED,
    coefficients="A1 B1 A2 B2",
    rhs="C1 C2",
    unknowns="X Y",
)
class CoupledSylvester(Equation[Pair]):
    """The pair of equations ``A1 X + Y B1 = C1`` and ``A2 X + Y B2 = C2``.

    X is n×k, Y is m×p, and C1 and C2 are m×k. The right-hand side is the pair ``(C1, C2)`` and the
    solution is the pair ``(X, Y)``. The O(n³) methods need square coefficients. See `Equation` for
    what it can do.

    Parameters
    ----------
    A1, A2 : (m, n) array_like
        The coefficients of X.
    B1, B2 : (p, k) array_like
        The coefficients of Y.

    Raises
    ------
    ValueError
        If the shapes do not fit, or an entry is not a finite number.

    References
    ----------
    .. [1] De Terán and Dopico, "Consistency and efficient solution of the Sylvester equation for
       ★-congruence", 2011.

    Examples
    --------
    >>> CoupledSylvester(1, 0, 0, 2).solve((3, 4))
    (array([[3.]]), array([[2.]]))
    """

    A1: Array
    B1: Array
    A2: Array
    B2: Array

    def __init__(self, A1: MatrixLike, B1: MatrixLike, A2: MatrixLike, B2: MatrixLike) -> None:
        A1, B1 = coefficient(A1, "A1"), coefficient(B1, "B1")
        A2, B2 = coefficient(A2, "A2", A1.shape), coefficient(B2, "B2", B1.shape)
        (m, n), (p, k) = A1.shape, B1.shape
        coefficients = {"A1": A1, "B1": B1, "A2": A2, "B2": B2}
        shapes = ((n, k), (m, p)), ((m, k), (m, k))
        self._structure = Structure(
            self.kind, coefficients, _TERMS, *shapes, ("C1", "C2"), Form.COUPLED
        )
