"""An equation's decompositions, kept for many right-hand sides."""

from __future__ import annotations

import hashlib
import pickle
import warnings
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from .._core.arrays import Array, MatrixLike, Pair, float_type, to_float
from .._core.errors import IllConditionedWarning
from .._core.structure import Blocks, Structure
from .._solvers import small, stages
from .._solvers.checks.verified import Verified

if TYPE_CHECKING:
    from .base import Equation

# One matrix, or the pair (X, Y) of coupled equations.
Solution = TypeVar("Solution", Array, Pair)


class Factorization(Generic[Solution]):
    """The decompositions of one equation, ready for any number of right-hand sides.

    Make it with `Equation.factor`. Threads may share it, and it can be copied and pickled.

    Parameters
    ----------
    equation : Equation
        The left-hand side.
    method : str
        As in `Equation.solve`.

    Raises
    ------
    ValueError
        If the equation has no such method.

    Examples
    --------
    >>> import sylvref as sr
    >>> factored = sr.Sylvester([[1, 2], [3, 4]], [[1]]).factor()
    >>> factored.solve([[4], [8]]).round(12)
    array([[1.],
           [1.]])
    """

    def __init__(self, equation: Equation[Solution], method: str = "auto") -> None:
        if method not in equation.methods:
            choices = ", ".join(map(repr, equation.methods))
            raise ValueError(f"method must be one of {choices} for {equation!r}, not {method!r}")
        self._structure: Structure = equation._structure
        self._method = method
        self._by_type: dict[np.dtype[Any], Verified] = {}
        self._small: dict[np.dtype[Any], small.Factors | None] = {}

    @property
    def route(self) -> str:
        """How the equation is solved, in words. The wording is for people, and may change.

        Examples
        --------
        >>> import sylvref as sr
        >>> sr.Sylvester([[1, 2], [3, 4]], [[1]]).factor().route
        'real Schur forms of A and B'
        """
        if self._structure.is_empty:
            return "no work, since the equation is empty"
        if self._by_type:
            return list(self._by_type.values())[-1].route
        structure = self._structure
        if self._compiled(structure.dtype) is None:
            return self._verified(structure.dtype).route
        # The compiled path has no words, and makes the decompositions of "schur".
        return Verified(structure, structure.dtype, "schur").route

    def solve(self, rhs: MatrixLike) -> Solution:
        """Solve for one more right-hand side, with all the checks of `Equation.solve`.

        Parameters
        ----------
        rhs : array_like
            The right-hand side, or the pair of them for coupled equations.

        Returns
        -------
        ndarray or tuple of ndarray
            The solution X, or the pair (X, Y).

        Raises
        ------
        SingularEquationError, SolutionOverflowError, ValueError
            As `Equation.solve` does.

        Examples
        --------
        >>> import sylvref as sr
        >>> sr.Sylvester(3, 1).factor().solve(2)
        array([[0.5]])
        """
        return self._solve_or_warn(self._structure.read_rhs(rhs))

    def solve_adjoint(self, rhs: MatrixLike) -> Solution:
        """Solve the adjoint equation, with the same decompositions and the same checks as `solve`.

        The result is the Y for which ``Re tr(Gᴴ solve(C)) = Re tr(Yᴴ C)`` for every C, where G is
        `rhs`. So if G is the gradient of a real function with respect to X, then Y is its gradient
        with respect to C. For ``AX + XB``, Y solves ``AᴴY + YBᴴ = G``.

        Parameters
        ----------
        rhs : array_like
            G, which has the shape of X; or a pair with the shapes of X and Y.

        Returns
        -------
        ndarray or tuple of ndarray
            Y, which has the shape of the equation's right-hand side.

        Raises
        ------
        SingularEquationError, SolutionOverflowError, ValueError
            As `Equation.solve` does.

        Examples
        --------
        Both Gramians of a system, from one Schur form:

        >>> import sylvref as sr
        >>> factored = sr.Lyapunov([[-1, 1], [0, -1]]).factor()
        >>> factored.solve([[0, 0], [0, -4]])
        array([[1., 1.],
               [1., 2.]])
        >>> factored.solve_adjoint([[-4, 0], [0, 0]])
        array([[2., 1.],
               [1., 1.]])
        """
        return self._solve_or_warn(self._structure.read_unknown(rhs, "GH"), adjoint=True)

    def _prepare(self) -> None:
        """Decompose now, and so raise now for a singular equation."""
        structure = self._structure
        if not structure.is_empty and self._compiled(structure.dtype) is None:
            self._verified(structure.dtype)

    def _solve_or_warn(self, rhs: Blocks, stacklevel: int = 3, adjoint: bool = False) -> Any:
        X, doubt = self._solve(rhs, adjoint)
        if doubt:
            warnings.warn(doubt, IllConditionedWarning, stacklevel=stacklevel)
        return X

    def _solve(self, rhs: Blocks, adjoint: bool = False) -> tuple[Any, str | None]:
        """The solution, and any reason to distrust it."""
        structure = self._structure
        dtype = np.promote_types(structure.dtype, float_type(rhs))
        factors = self._compiled(dtype)
        if factors is not None:
            X = factors.solve(structure.pack([to_float(C, dtype) for C in rhs]), adjoint)
            if X is not None:
                return X, None
        if structure.is_empty:
            shapes = structure.rhs_shapes if adjoint else structure.unknown_shapes
            return structure.pack([np.zeros(shape, dtype) for shape in shapes]), None
        blocks, doubt = self._verified(dtype).solve(rhs, dtype, adjoint)
        return structure.pack(blocks), doubt

    def _compiled(self, dtype: np.dtype[Any]) -> small.Factors | None:
        """The factors of the path for small equations, if it takes this one."""
        if self._method not in small.METHODS or stages.is_recording():
            return None
        if dtype not in self._small:
            self._small[dtype] = small.factor(self._structure, dtype)
        return self._small[dtype]

    def _verified(self, dtype: np.dtype[Any]) -> Verified:
        """The factorization that serves a solution of this type."""
        if self._method == "accurate":
            dtype = np.promote_types(dtype, np.float64)
        # Real coefficients stay real, but follow the right-hand side into double precision.
        if self._structure.dtype.kind != "c":
            dtype = np.finfo(dtype).dtype
        if dtype not in self._by_type:
            self._by_type[dtype] = Verified(self._structure, dtype, self._method)
        return self._by_type[dtype]

    def __getstate__(self) -> dict[str, Any]:
        """Pack the decompositions apart, so that another version of the library can skip them."""
        state: dict[str, Any] = self.__dict__ | {"_by_type": {}, "_small": {}}
        if self._method != "reference":  # whose decompositions are held in closures
            state["_packed"] = _solver_version(), pickle.dumps(self._by_type)
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        version, packed = state.pop("_packed", (None, b""))
        self.__dict__.update(state, _small={})
        self._structure = unpickled(self._structure)
        self._by_type = pickle.loads(packed) if version == _solver_version() else {}


def unpickled(structure: Structure) -> Structure:
    """Finish loading a structure."""
    # Pickle protocols 0 and 1 skip the constructor, which is what upgrades an old format.
    structure = type(structure)(*structure)
    for matrix in structure.coefficients.values():
        matrix.setflags(write=False)  # NumPy makes its copies writable
    return structure


@cache
def _solver_version() -> bytes:
    """A digest of the code that makes and uses decompositions."""
    root = Path(__file__).parents[1]
    sources = sorted(
        path for name in ("_linalg", "_solvers") for path in (root / name).rglob("*.py")
    )
    return hashlib.sha256(b"".join(map(Path.read_bytes, sources))).digest()
