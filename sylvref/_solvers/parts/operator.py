"""The left-hand side of an equation as a sum of floating-point matrix products."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Array, Shape, float_type, to_float
from ..._core.involution import IDENTITY, Involution
from ..._core.structure import Blocks, Form, Structure
from ..._linalg.dense import congruence, hermitian_sum, multiply, scaled
from ..._linalg.factorizations import LU, is_adjoint

# For each term: which term's left factor its right factor is the adjoint of, and with what sign.
Pairing = tuple[tuple[int, int], tuple[int, int]]
CROSSED: Pairing = ((1, 1), (0, 1))  # as in A X Eᴴ + E X Aᴴ
MIRRORED: Pairing = ((0, 1), (1, -1))  # as in A X Aᴴ - E X Eᴴ


class Product(NamedTuple):
    """``rhs[output] += sign · left @ op(X[unknown]) @ right``, where None is the identity.

    Only a term with neither factor has the sign -1. Other terms keep it in their right factor.
    """

    output: int
    unknown: int
    left: Array | None
    right: Array | None
    transpose: bool = False
    conjugate: bool = False
    sign: int = 1


class Operator(NamedTuple):
    """A linear map between tuples of matrices; linear only over the reals if it conjugates.

    Real coefficients act on complex matrices of their own precision too. `form` is the pattern of
    the terms as they are stored: a Lyapunov equation is ONE_SIDED, or TWO_SIDED if it has an E,
    and STEIN stands for ``A X Aᴴ - X`` alone. An operator with a `pairing` commutes with X → Xᴴ.
    """

    terms: tuple[Product, ...]
    unknown_shapes: tuple[Shape, ...]
    rhs_shapes: tuple[Shape, ...]
    dtype: np.dtype[Any]
    form: Form = Form.TWO_SIDED
    pairing: Pairing | None = None

    @classmethod
    def of(cls, structure: Structure, dtype: Any) -> Operator:
        """Round the coefficients to `dtype`, and multiply any similarity into them."""
        dtype, form = np.dtype(dtype), stored_form(structure)
        if _has_complex_similarity(structure):
            dtype = np.result_type(dtype, np.complex64)
        matrices: dict[str | None, Any] = {None: None}
        for name, M in structure.coefficients.items():
            if dtype.kind == "f" and M.dtype.kind in "cO":
                M = to_float(M, complex).real
            matrices[name] = to_float(M, dtype)
        terms = []
        for output, unknown, left_name, right_name, f, sign in structure.terms:
            left, right = matrices[left_name], matrices[right_name]
            if f.similarity is not None and f.similarity.size:
                similarity = Similarity(f.similarity)
                left = to_float(similarity.after(left), dtype)
                right = to_float(similarity.solve(right), dtype)
            if sign == -1 and right is not None:
                right, sign = -right, 1
            terms.append(Product(output, unknown, left, right, f.transpose, f.conjugate, sign))
        operator = cls(tuple(terms), structure.unknown_shapes, structure.rhs_shapes, dtype, form)
        pairing = _DECLARED.get(structure.form) or _find_pairing(operator)
        return operator._replace(pairing=pairing) if pairing else operator

    @classmethod
    def one_sided(cls, A: Array, B: Array, f: Involution | Product = IDENTITY) -> Operator:
        """``AX + op(X)B``, with the op of `f`."""
        terms = (Product(0, 0, A, None), Product(0, 0, None, B, f.transpose, f.conjugate))
        shapes = ((A.shape[1], B.shape[1]),), ((len(A), B.shape[1]),)
        return cls(terms, *shapes, A.dtype, Form.ONE_SIDED)

    @classmethod
    def two_sided(
        cls, A: Array, B: Array, C: Array, D: Array, f: Involution | Product = IDENTITY
    ) -> Operator:
        """``AXB + C op(X) D``, with the op of `f`."""
        terms = (Product(0, 0, A, B), Product(0, 0, C, D, f.transpose, f.conjugate))
        return cls(terms, ((A.shape[1], len(B)),), ((len(A), B.shape[1]),), A.dtype)

    @property
    def coefficients(self) -> tuple[Array, ...]:
        """The factors that are not the identity, in the order of the formula."""
        return tuple([M for term in self.terms for M in (term.left, term.right) if M is not None])

    @property
    def transposes(self) -> bool:
        return self.terms[-1].transpose

    @property
    def conjugates(self) -> bool:
        return self.terms[-1].conjugate

    def apply(self, X: Blocks) -> Blocks:
        dtype = np.result_type(self.dtype, *X)
        return self.accumulate(X, tuple(np.zeros(s, dtype, order="F") for s in self.rhs_shapes), 1)

    def accumulate(self, X: Blocks, into: Blocks, alpha: int) -> Blocks:
        """Add `alpha` times the image of X to `into`, and return that."""
        for output, unknown, left, right, transpose, conjugate, sign in self.terms:
            M, op = X[unknown], b"N"
            if transpose:
                op = b"C" if conjugate else b"T"
            elif conjugate:
                M = M.conj()
            if right is None:
                multiply(left, M, b"N" + op, into[output], sign * alpha)
            elif left is None:
                multiply(M, right, op + b"N", into[output], alpha)
            else:
                multiply(multiply(left, M, b"N" + op), right, b"NN", into[output], alpha)
        return into

    def image_times(self, X: Blocks, V: Array) -> list[Array]:
        """Each block of the image of X, times the few columns of V, in O(n²)."""
        images: list[Any] = [0] * len(self.rhs_shapes)
        for output, unknown, left, right, transpose, conjugate, sign in self.terms:
            M, W = X[unknown], multiply(right, V)
            if conjugate and not transpose:
                W = multiply(M, W.conj()).conj()
            else:
                W = multiply(M, W, b"CN" if conjugate else b"TN" if transpose else b"NN")
            images[output] = images[output] + sign * multiply(left, W)
        return images

    def subtract_hermitian(self, X: Blocks, into: Blocks) -> Blocks:
        """Subtract the image of a Hermitian X from a Hermitian matrix, given a `pairing`."""
        assert self.pairing is not None
        (M,), (R,), (mirror, sign) = X, into, self.pairing[0]
        A, E = (term.left for term in self.terms)
        if mirror:  # the second term is the adjoint of the first
            assert A is not None
            return (hermitian_sum(*((A, M) if E is None else (multiply(A, M), E)), R, -sign),)
        for left, (_, sign) in zip((A, E), self.pairing, strict=True):
            R = (
                multiply(None, M, into=R, alpha=-sign)
                if left is None
                else congruence(left, M, into=R, alpha=-sign)
            )
        return (R,)

    def adjoint(self) -> Operator:
        """The adjoint in the inner product Re tr(XᴴY)."""
        terms = []
        for output, unknown, left, right, transpose, conjugate, sign in self.terms:
            sides = [M if M is None or conjugate else M.conj() for M in (left, right)]
            sides = sides[::-1] if transpose else [M if M is None else M.T for M in sides]
            sides = [M if M is None else np.asfortranarray(M) for M in sides]
            terms.append(Product(unknown, output, sides[0], sides[1], transpose, conjugate, sign))
        return self._replace(
            terms=tuple(terms), unknown_shapes=self.rhs_shapes, rhs_shapes=self.unknown_shapes
        )

    def with_identities(self) -> Operator:
        """The same operator in the two-sided form, with its identity matrices written out."""
        ((p, q),) = self.rhs_shapes
        left, right = (np.eye(order, dtype=self.dtype, order="F") for order in (p, q))
        terms = tuple(
            term._replace(
                left=left if term.left is None else term.left,
                right=term.sign * right if term.right is None else term.right,
                sign=1,
            )
            for term in self.terms
        )
        return self._replace(terms=terms, form=Form.TWO_SIDED)


class Similarity:
    """The T of ``T op(X) T⁻¹`` in double precision, which any multiple of it can stand for."""

    def __init__(self, T: Array) -> None:
        T = to_float(T, complex if float_type([T]).kind == "c" else float)
        rows = np.frexp(abs(T).max(1))[1].tolist()
        self._shift = 1 - (max(rows) + min(rows)) // 2
        self.T = self.scale(T)
        # Rows of one size, so that the choice of pivots does not depend on units.
        self._weights = np.array([[math.ldexp(1, -e - self._shift)] for e in rows])
        self._lu = LU(np.multiply(self._weights, self.T, order="F"), overwrite=True)

    def scale(self, M: Array) -> Array:
        return scaled(M, self._shift)

    def after(self, left: Array | None) -> Array:
        """``left·T``."""
        return multiply(left if left is None else self._widened(left), self.T)

    def solve(self, right: Array) -> Array:
        """``T⁻¹·right``."""
        return self._lu.solve(self._weights * self._widened(right))

    def _widened(self, M: Array) -> Array:
        return to_float(M, np.promote_types(M.dtype, self.T.dtype))


def working_type(structure: Structure, dtype: np.dtype[Any]) -> np.dtype[Any]:
    """`dtype`, or its real type if no coefficient has an imaginary part."""
    if dtype.kind == "c" and not _has_complex_similarity(structure):
        matrices = structure.coefficients.values()
        if not any(M[-1:, :1].imag.any() or M.imag.any() for M in matrices):
            return np.finfo(dtype).dtype
    return dtype


def _has_complex_similarity(structure: Structure) -> bool:
    T = structure.f.similarity
    return T is not None and float_type([T]).kind == "c"


_DECLARED = {Form.LYAPUNOV: CROSSED, Form.STEIN: MIRRORED}


def stored_form(structure: Structure) -> Form:
    """The `Operator.form` of this equation."""
    if structure.form in _DECLARED:
        if structure.has_descriptor:
            return Form.TWO_SIDED
        return Form.ONE_SIDED if structure.form is Form.LYAPUNOV else Form.STEIN
    if structure.form is Form.ONE_SIDED and structure.f.similarity is not None:
        return Form.SIMILAR
    return structure.form


def _find_pairing(operator: Operator) -> Pairing | None:
    """Recognize a Lyapunov or Stein equation that was written as a more general kind."""
    if (
        operator.transposes
        or operator.conjugates
        or 0 in operator.rhs_shapes[0] + operator.unknown_shapes[0]
    ):
        return None
    if operator.form is Form.ONE_SIDED:
        A, B = operator.coefficients
        return CROSSED if is_adjoint(B, A) else None
    if operator.form is not Form.TWO_SIDED:
        return None

    def sign(right: Array, left: Array) -> int:
        return next((s for s in (1, -1) if is_adjoint(right, left, s)), 0)

    A, B, C, D = operator.coefficients
    if (first := sign(B, A)) and (second := sign(D, C)):
        return (0, first), (1, second)
    if (first := sign(B, C)) and is_adjoint(D, A, first):
        return (1, first), (0, first)
    return None
