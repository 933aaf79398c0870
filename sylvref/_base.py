"""The verbs that every equation answers."""

from typing import Any, ClassVar

import numpy as np

from ._arrays import float_type, to_float
from ._solvers.kronecker import vectorize
from ._solvers.operator import Operator
from ._structure import Structure


class Factorization:
    """Decompositions kept for many right-hand sides."""


class Equation:
    """The left-hand side of a matrix equation."""

    kind: ClassVar[str]
    _structure: Structure
    methods = ("kronecker",)

    def __getattr__(self, name: str) -> Any:
        if name != "_structure" and name in self._structure.coefficients:
            return self._structure.coefficients[name]
        raise AttributeError(name)

    def _operator(self, blocks: Any) -> Any:
        dtype = float_type([*self._structure.coefficients.values(), *blocks])
        operator = Operator.of(self._structure, dtype)
        return operator, tuple(to_float(M, operator.dtype) for M in blocks)

    def apply(self, X: Any) -> Any:
        operator, X = self._operator(self._structure.read_unknown(X))
        return self._structure.pack(operator.apply(X))

    def solvability(self, rhs: Any = None, *, exact: bool | None = None) -> Any:
        from ._solvability import solvability

        return solvability(self._structure, rhs, exact=exact)

    def solution_set(self, rhs: Any, *, exact: bool | None = None) -> Any:
        from ._solvability import solution_set

        return solution_set(self._structure, rhs, exact=exact)

    def solve(self, rhs: Any, method: str = "kronecker") -> Any:
        from ._solvers.kronecker import flatten, unflatten

        operator, rhs = self._operator(self._structure.read_rhs(rhs))
        x = np.linalg.solve(vectorize(operator), flatten(rhs, operator.conjugates))
        X = unflatten(x, operator.unknown_shapes, operator.conjugates)
        return self._structure.pack(X)
