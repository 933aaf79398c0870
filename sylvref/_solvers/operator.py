"""The left-hand side as a sum of floating-point products."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .._arrays import Array, Shape, float_type, to_float
from .._structure import Blocks, Structure


class Product(NamedTuple):
    """``rhs[output] += left @ op(X[unknown]) @ right``, where None is the identity."""

    output: int
    unknown: int
    left: Array | None
    right: Array | None
    transpose: bool = False
    conjugate: bool = False


class Operator(NamedTuple):
    """A linear map between tuples of matrices; linear only over the reals if it conjugates."""

    terms: tuple[Product, ...]
    unknown_shapes: tuple[Shape, ...]
    rhs_shapes: tuple[Shape, ...]
    dtype: np.dtype[Any]

    @classmethod
    def of(cls, structure: Structure, dtype: Any) -> Operator:
        """Round the coefficients to `dtype`, and multiply any similarity into them."""
        dtype = np.dtype(dtype)
        T = structure.f.similarity
        if T is not None and float_type([T]).kind == "c":
            dtype = np.result_type(dtype, np.complex64)
        terms = []
        for term in structure.terms:
            left, right = (
                None if name is None else to_float(structure.coefficients[name], dtype)
                for name in (term.left, term.right)
            )
            if term.f.similarity is not None:
                T = to_float(term.f.similarity, dtype)
                left, right = T if left is None else left @ T, np.linalg.solve(T, right)
            terms.append(
                Product(term.output, term.unknown, left, right, term.f.transpose, term.f.conjugate)
            )
        return cls(tuple(terms), structure.unknown_shapes, structure.rhs_shapes, dtype)

    @property
    def conjugates(self) -> bool:
        return any(term.conjugate for term in self.terms)

    def apply(self, X: Blocks) -> Blocks:
        result = [np.zeros(shape, np.result_type(self.dtype, *X)) for shape in self.rhs_shapes]
        for term in self.terms:
            M = X[term.unknown].T if term.transpose else X[term.unknown]
            M = M.conj() if term.conjugate else M
            M = M if term.left is None else term.left @ M
            result[term.output] += M if term.right is None else M @ term.right
        return tuple(result)

    def adjoint(self) -> Operator:
        """The adjoint in the inner product Re tr(XᴴY)."""
        terms = []
        for output, unknown, left, right, transpose, conjugate in self.terms:
            sides = [M if M is None or conjugate else M.conj() for M in (left, right)]
            sides = sides[::-1] if transpose else [M if M is None else M.T for M in sides]
            terms.append(Product(unknown, output, sides[0], sides[1], transpose, conjugate))
        return Operator(tuple(terms), self.rhs_shapes, self.unknown_shapes, self.dtype)
