"""What the Lyapunov and the Stein equation share. Both map Hermitian matrices to Hermitian ones."""

import warnings
from functools import cache

from .._core.arrays import Array, MatrixLike, as_array
from .._core.errors import IllConditionedWarning
from .._core.structure import Form, Structure, Term
from .._solvers.gramian.tasks import gramian_factor
from .base import Equation
from .forms import coefficient, square
from .registry import KINDS


class HermitianEquation(Equation[Array]):
    """An equation in A and an optional E, whose right factors are their adjoints."""

    A: Array
    E: Array | None

    def __init__(self, A: MatrixLike, E: MatrixLike | None = None) -> None:
        A = square(A, "A")
        given = {"A": A} if E is None else {"A": A, "E": coefficient(E, "E", A.shape)}
        self._structure = hermitian_structure(self.kind, given)

    def gramian_factor(self, B: MatrixLike) -> Array:
        """Return the lower triangular L for which ``X = L Lᴴ`` solves this equation for ``-B Bᴴ``.

        X is the controllability Gramian of the stable system ``E x' = A x + B u`` or, for `Stein`,
        of ``E x[k+1] = A x[k] + B u[k]``. For the observability Gramian, pass the conjugate
        transposes of A, E and the output matrix.

        Parameters
        ----------
        B : (n, m) matrix
            Of any width and rank. A vector is one column.

        Returns
        -------
        (n, n) ndarray
            Its diagonal is real and not negative. It is singular if the system is uncontrollable.
            It is single precision if all input is, and real if all input is.

        Raises
        ------
        numpy.linalg.LinAlgError
            If the system is not stable, with the eigenvalue in the message, or if E is singular.
        SolutionOverflowError
            If L is too large for its floating-point type. X itself may overflow.
        ValueError
            For a wrong shape, or an entry that is not finite.

        Warns
        -----
        IllConditionedWarning
            If the system is so nearly unstable that rounding errors could make it so.

        See Also
        --------
        hankel_singular_values

        Notes
        -----
        L is computed directly, since factoring a computed X would lose half of the digits of its
        small singular values. The units of the states and equations do not affect the accuracy.

        References
        ----------
        S. J. Hammarling, "Numerical solution of the stable, non-negative definite Lyapunov
        equation", IMA J. Numer. Anal. 2 (1982).

        T. Penzl, "Numerical solution of generalized Lyapunov equations", Adv. Comput. Math. 8
        (1998).

        Examples
        --------
        >>> import sylvref as sr
        >>> sr.Lyapunov([[-2, 0], [0, -2]]).gramian_factor([[2], [4]])
        array([[1., 0.],
               [2., 0.]])
        """
        L, doubt = gramian_factor(self._structure, along_states(B, "B", len(self.A), axis=0))
        if doubt:
            warnings.warn(doubt, IllConditionedWarning, stacklevel=2)
        return L


def along_states(value: MatrixLike, name: str, n: int, axis: int) -> Array:
    """Read a matrix that has one row (axis 0) or column (axis 1) for each of the n states."""
    M = as_array(value, name)
    if M.ndim < 2 and (M.size == n or n == 1):
        shape = (n, 1 if M.size == n else M.size)
        M = M.reshape(shape[::-1] if axis else shape)
    if M.ndim != 2 or M.shape[axis] != n:
        count = f"{n} {('row', 'column')[axis]}{'' if n == 1 else 's'}"
        raise ValueError(f"{name} must have {count}, as A does, but has shape {M.shape}")
    return M


def hermitian_structure(kind: str, given: dict[str, Array]) -> Structure:
    """`given` holds A under the caller's name for it, and then E if there is one."""
    form, terms, adjoint_names = _pattern(kind, *given)
    coefficients = given.copy()
    for name, M in zip(adjoint_names, given.values(), strict=True):
        coefficients[name] = adjoint = M.conj().T
        adjoint.setflags(write=False)
    shapes = (M.shape,)
    return Structure(kind, coefficients, terms, shapes, shapes, ("C",), form)


@cache
def _pattern(kind: str, a: str, e: str | None = None) -> tuple[Form, tuple[Term, ...], list[str]]:
    """The form, the terms, and the names of the adjoints of the matrices that are given."""
    form, a_adjoint, e_adjoint = KINDS[kind].form, f"{a}ᴴ", e and f"{e}ᴴ"
    if form is Form.LYAPUNOV:
        terms = Term(0, 0, a, e_adjoint), Term(0, 0, e, a_adjoint)
    else:
        terms = Term(0, 0, a, a_adjoint), Term(0, 0, e, e_adjoint, sign=-1)
    return form, terms, [a_adjoint, e_adjoint] if e_adjoint else [a_adjoint]
