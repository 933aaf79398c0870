"""The verbs that every equation with constant coefficients answers."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, ClassVar, Generic

import numpy as np

from .._core.arrays import MatrixLike, float_type
from .._core.errors import SingularEquationError
from .._core.structure import Structure
from .._solvers import small
from .._solvers.checks import conditioning, measures
from .factorization import Factorization, Solution, unpickled
from .registry import KINDS

if TYPE_CHECKING:
    from .._solvability import SolutionSet, Solvability


class Equation(Generic[Solution]):
    """The left-hand side of a matrix equation: a linear operator L.

    Make one of the subclasses, such as `Sylvester`. An equation copies its coefficients, and shows
    them as read-only attributes under the letters of its formula.

    Attributes
    ----------
    kind : str
        The name of this kind of equation on the command line.

    Examples
    --------
    >>> import sylvref as sr
    >>> equation = sr.Sylvester(3, 1)
    >>> isinstance(equation, sr.Equation), equation.kind, equation.A
    (True, 'sylvester', array([[3]]))
    """

    kind: ClassVar[str]
    _structure: Structure

    @property
    def methods(self) -> tuple[str, ...]:
        """The values that `method` can take for this equation.

        Examples
        --------
        >>> import sylvref as sr
        >>> "reference" in sr.StarSylvester(3, 1).methods
        True
        """
        return ("auto", "schur", *self._further_methods(), "kronecker", "accurate")

    def _further_methods(self) -> tuple[str, ...]:
        return ()

    def solve(self, rhs: MatrixLike, method: str = "auto") -> Solution:
        """Return the unique solution of ``L(X) = rhs``.

        Parameters
        ----------
        rhs : array_like
            The right-hand side, or the pair of them for coupled equations.
        method : str
            One of `methods`:

            - ``"auto"`` is the fastest way to a verified answer.
            - ``"schur"`` uses only backward stable decompositions.
            - ``"hessenberg-schur"`` suits a very tall or wide X.
            - ``"reference"`` is the paper's algorithm in plain NumPy, without refinement.
            - ``"kronecker"`` solves the vectorized system, in O(n⁶).
            - ``"accurate"`` gives the exact solution, rounded, in about twice the time of
              ``"auto"``. Its error is at most 2 unit roundoffs, or else it warns.

        Returns
        -------
        ndarray or tuple of ndarray
            X, or the pair (X, Y). It is single precision if all input is, and real if all input
            is. With ``"auto"`` and ``"schur"``, its `residual` is at most 30 unit roundoffs.

        Raises
        ------
        SingularEquationError
            If the solution is not unique for every right-hand side. See `solution_set`.
        SolutionOverflowError
            If the solution is too large for its floating-point type.
        ValueError
            For a wrong shape, an entry that is not finite, or an unknown method.

        Warns
        -----
        IllConditionedWarning
            If rounding errors could hide a singularity, so that no digit can be trusted.

        Examples
        --------
        >>> import sylvref as sr
        >>> sr.Sylvester([[1, 2], [0, 3]], [[1]]).solve([[4], [4]])
        array([[1.],
               [1.]])
        """
        if method in small.METHODS and (X := small.solve(self._structure, rhs)) is not None:
            return X
        blocks = self._structure.read_rhs(rhs)
        return Factorization(self, method)._solve_or_warn(blocks)

    def factor(self, method: str = "auto") -> Factorization[Solution]:
        """Decompose the coefficients once, for many right-hand sides.

        Parameters
        ----------
        method : str
            As in `solve`.

        Returns
        -------
        Factorization
            Its `solve` costs a fraction of this one.

        Raises
        ------
        SingularEquationError, ValueError
            As `solve` does.

        Examples
        --------
        >>> import sylvref as sr
        >>> factored = sr.Sylvester(3, 1).factor()
        >>> factored.solve(2), factored.solve(8)
        (array([[0.5]]), array([[2.]]))
        """
        factorization = Factorization(self, method)
        factorization._prepare()
        return factorization

    def apply(self, X: MatrixLike) -> Solution:
        """Return the left-hand side at X.

        Parameters
        ----------
        X : array_like
            A value of the unknown, or the pair (X, Y).

        Returns
        -------
        ndarray or tuple of ndarray
            ``L(X)``. It is exact if the coefficients are, and X is an array of objects.

        Raises
        ------
        ValueError
            For a wrong shape, or an entry that is not finite.

        Examples
        --------
        >>> import sylvref as sr
        >>> sr.Sylvester(3, 1).apply(0.5)
        array([[2.]])
        """
        structure = self._structure
        return structure.pack(measures.apply(structure, structure.read_unknown(X)))

    def residual(self, X: MatrixLike, rhs: MatrixLike) -> float:
        """Return the relative residual ``‖AXB + C f(X) D - E‖ / ((‖A‖‖B‖ + ‖C‖‖D‖) ‖X‖)``.

        The norms are Frobenius norms, and an absent coefficient counts as 1. For coupled
        equations, each term has the norm of its own unknown.

        Parameters
        ----------
        X, rhs : array_like
            Anyone's solution, and the right-hand side.

        Returns
        -------
        float
            The ratio, computed in double precision.

        Raises
        ------
        ValueError
            For a wrong shape, or an entry that is not finite.

        Examples
        --------
        >>> import sylvref as sr
        >>> sr.Sylvester(3, 1).residual(1, 3)
        0.25
        """
        structure = self._structure
        return measures.residual(structure, structure.read_unknown(X), structure.read_rhs(rhs))

    def backward_error(self, X: MatrixLike, rhs: MatrixLike) -> float:
        """Return the smallest relative change of the data that makes X an exact solution.

        It can far exceed `residual` when X is ill conditioned [1]_. It costs O(n³).

        Parameters
        ----------
        X, rhs : array_like
            Anyone's solution, and the right-hand side.

        Returns
        -------
        float
            The least 2-norm of ``(‖ΔA‖/‖A‖, ‖ΔB‖/‖B‖, …, ‖ΔE‖/‖E‖)``, in Frobenius norms. With
            coefficients on both sides of X it is correct to first order.

        Raises
        ------
        ValueError
            For a wrong shape, or an entry that is not finite.

        References
        ----------
        .. [1] N. J. Higham, "Perturbation theory and backward error for AX - XB = C", 1993.

        Examples
        --------
        >>> import sylvref as sr
        >>> round(sr.Sylvester(3, 1).backward_error(1, 3), 3)
        0.229
        """
        structure = self._structure
        unknowns, blocks = structure.read_unknown(X), structure.read_rhs(rhs)
        return measures.backward_error(structure, unknowns, blocks)

    def forward_error(self, X: MatrixLike, rhs: MatrixLike) -> float:
        """Return the relative error ``‖X - X_exact‖ / ‖X_exact‖`` of anyone's solution, in O(n³).

        X_exact solves the equation for the numbers as they are given, without any rounding. The
        norm is the Frobenius norm, of X and Y together for coupled equations.

        Parameters
        ----------
        X, rhs : array_like
            The solution to judge, and the right-hand side.

        Returns
        -------
        float
            The error, within a factor of 2 if it is over 2 unit roundoffs of double precision. It
            is infinite if the equation is singular, or too ill conditioned to tell.

        Raises
        ------
        ValueError
            For a wrong shape, or an entry that is not finite.

        Examples
        --------
        >>> import sylvref as sr
        >>> print(f"{sr.Sylvester(2, 1).forward_error(0.333, 1):.2g}")
        0.001
        """
        structure = self._structure
        unknowns, blocks = structure.read_unknown(X), structure.read_rhs(rhs)
        if structure.is_empty:
            return 0.0
        dtype = np.result_type(structure.dtype, float_type(unknowns + blocks), np.float64)
        try:
            verified = Factorization(self, "accurate")._verified(dtype)
            return verified.forward_error(unknowns, blocks, dtype)
        except SingularEquationError:
            return math.inf

    def condition(self, *, balanced: bool = False) -> float:
        """Estimate the condition number ``‖L‖₂ ‖L⁻¹‖₂``, in O(n³).

        Parameters
        ----------
        balanced : bool
            Whether to scale the rows and columns first, as `solve` does. That number hardly depends
            on the units, and tells how many digits `solve` loses.

        Returns
        -------
        float
            An estimate from below, as a rule within a factor of 10. It is infinite for an equation
            that `solve` calls singular. It is computed in double precision, so a value past about
            1e15 means only "at least that".

        Examples
        --------
        >>> import sylvref as sr
        >>> round(sr.Sylvester([[100, 0], [0, 1]], 0).condition())
        100
        >>> oscillator = sr.Lyapunov([[0, 1], [-4e7, -6]])
        >>> oscillator.condition() > 1e13, oscillator.condition(balanced=True) < 1e4
        (True, True)
        """
        if self._structure.is_empty:
            return 1.0
        return conditioning.condition(self._structure, balanced)

    def solvability(
        self, rhs: MatrixLike | None = None, *, exact: bool | None = None
    ) -> Solvability:
        """Answer whether solutions exist and are unique, with a reason and a witness.

        Parameters
        ----------
        rhs : array_like, optional
            The right-hand side. Without it, only the questions about every right-hand side are
            answered.
        exact : bool, optional
            True reads floats as the rationals that they are, and False rounds exact input. By
            default, integers and fractions are decided exactly.

        Returns
        -------
        Solvability
            Five answers. In floating point, one that is too close to call is None.

        Raises
        ------
        ValueError
            For a wrong shape, or an entry that is not finite.
        MemoryLimitError
            If exact arithmetic would pass the limit of `sylvref.limits`.

        Examples
        --------
        >>> import sylvref as sr
        >>> answers = sr.Lyapunov([[0, 1], [-1, 0]]).solvability([[1, 0], [0, -1]])
        >>> answers.unique_for_every_rhs, answers.solvable
        (False, True)
        """
        from .._solvability import solvability

        return solvability(self._structure, rhs, exact)

    def solution_set(
        self,
        rhs: MatrixLike,
        *,
        exact: bool | None = None,
        least_squares: bool = False,
        progress: bool = True,
    ) -> SolutionSet:
        """Find the solution of least norm and a basis of the kernel, for any shape or rank.

        In floating point it takes O(n³) time and O(n²) memory if few eigenvalues clash, if the
        coefficients are normal, or for ``AX ± X★A★``. Other equations are vectorized within the
        limit of `sylvref.limits`, and solved by the iteration LSMR beyond it. The rank is decided
        on the balanced equation, so it does not depend on units.

        Parameters
        ----------
        rhs : array_like
            The right-hand side, or the pair of them for coupled equations.
        exact : bool, optional
            As for `solvability`. Exact arithmetic vectorizes, so pass False for large integer
            matrices.
        least_squares : bool
            If there is no solution, return the X of least norm among those that minimize the
            Frobenius norm of the residual.
        progress : bool
            Whether an iteration that lasts over three seconds reports to standard error.

        Returns
        -------
        SolutionSet
            With `particular`, `kernel`, `dimension`, `residual` and `route`.

        Raises
        ------
        InconsistentEquationError
            If there is no solution, and `least_squares` is False.
        ConvergenceError
            If the iteration does not converge.
        MemoryLimitError
            If exact arithmetic would pass the memory limit.
        SolutionOverflowError
            If the solution is too large for its floating-point type.

        Warns
        -----
        IllConditionedWarning
            If the rank is too close to call.

        Examples
        --------
        >>> import sylvref as sr
        >>> equation = sr.Lyapunov([[1.0, 0.0], [0.0, 0.0]])
        >>> solutions = equation.solution_set([[4, 1], [1, 3]], least_squares=True)
        >>> solutions.particular
        array([[2., 1.],
               [1., 0.]])
        >>> solutions.dimension, solutions.residual
        (1, 3.0)
        """
        from .._solvability import solution_set

        return solution_set(self._structure, rhs, exact, least_squares, progress)

    def __getattr__(self, name: str) -> Any:
        if "_structure" in self.__dict__ and name in KINDS[self.kind].coefficients:
            return self._structure.coefficients.get(name)
        raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__dict__ or ("_structure" in self.__dict__ and hasattr(self, name)):
            raise AttributeError(f"{name} cannot be changed: make a new equation")
        self.__dict__[name] = value

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _structure=unpickled(state["_structure"]))

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *KINDS[self.kind].coefficients]

    def __repr__(self) -> str:
        kind, matrices = KINDS[self.kind], self._structure.coefficients
        given = [(name, matrices[name]) for name in kind.coefficients if name in matrices]
        parts = [f"{name}=<{M.shape[0]}×{M.shape[1]} {M.dtype}>" for name, M in given]
        if kind.parameter is not None:
            parts.append(f"{kind.parameter}={getattr(self, kind.parameter)!r}")
        return f"{type(self).__name__}({', '.join(parts)})"
