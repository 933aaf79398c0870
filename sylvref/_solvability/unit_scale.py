"""The operator in double precision at unit scale, and the SVD of its vectorized matrix."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from .. import limits
from .._arrays import Array, float_type
from .._linalg.dense import scaled
from .._solvers.kronecker import flatten, unflatten, vectorize
from .._solvers.operator import Operator, Product
from .._structure import Blocks, Structure
from ..criteria._arithmetic import (
    Floating,
    default_tolerance,
    norm_exponent,
    normalized,
    svd,
)
from .forms import Coupled, Form, counts, read_form

FLOATING = Floating(default_tolerance(np.float64))
_EPS = float(np.finfo(np.float64).eps)


class UnitOperator:
    """``L / 2**power``, whose terms have Frobenius norms of about 1 at most.

    Scaling by powers of two rounds nothing, so what is exactly singular stays so.
    """

    def __init__(self, structure: Structure) -> None:
        self.structure = structure
        self.form, self.power = _scale(read_form(structure, FLOATING))
        self.is_real = float_type(self.form[:4]).kind == "f" and not structure.f.conjugate
        self.operator = Operator(
            _products(self.form),
            structure.unknown_shapes,
            structure.rhs_shapes,
            float_type(self.form[:4]),
        )

    @cached_property
    def size_of_terms(self) -> float:
        """A bound on the 2-norm that cancellation between the terms does not lower."""
        sides = ((term.left, term.right) for term in self.operator.terms)
        norms = ([np.linalg.norm(M, 2) for M in pair if M is not None and M.size] for pair in sides)
        return float(sum(map(math.prod, norms)))

    @cached_property
    def noise(self) -> float:
        """The singular values that rounding alone could give the vectorized matrix."""
        order = max(counts(self.structure))
        return 16 * math.sqrt(order) * _EPS * self.size_of_terms * amplification(self.structure)

    def require_svd(self, task: str, alternative: str) -> None:
        """The matrix, LAPACK's copy of it, both factors and the workspace must fit."""
        small, large = sorted(counts(self.structure))
        itemsize = 8 if self.is_real or self.structure.f.conjugate else 16
        limits.require(
            itemsize * (3 * small * large + 2 * large**2 + 4 * small**2), task, alternative
        )

    def smallest_singular_value(self) -> float:
        return float(np.linalg.svd(vectorize(self.operator), compute_uv=False)[-1])

    @cached_property
    def _svd(self) -> tuple[Array, Array, Array]:
        """``U, s, V`` for the singular values above the noise, with all the columns of V."""
        matrix = vectorize(self.operator)
        U, s, Vh = svd(matrix, full=matrix.shape[0] < matrix.shape[1])
        rank = np.count_nonzero(s > self.noise)
        return U[:, :rank], s[:rank], Vh.conj().T

    def kernel(self) -> list[Blocks]:
        """An orthonormal basis of the numerical null space."""
        _, s, V = self._svd
        return [self._unknown(v.copy()) for v in V.T[len(s) :]]

    def least_squares(self, rhs: Blocks) -> tuple[Blocks, Blocks]:
        """The least-norm solution, and the part of `rhs` that it leaves: a left null vector."""
        U, s, V = self._svd
        split = self.operator.conjugates
        rest = flatten(rhs, split)
        coordinates = U.conj().T @ rest
        for _ in range(2):  # once leaves a small rest far from orthogonal
            rest = rest - U @ (U.conj().T @ rest)
        solution = self._unknown(V[:, : len(s)] @ (coordinates / s))
        return solution, unflatten(rest, self.structure.rhs_shapes, split)

    def _unknown(self, vector: Array) -> Blocks:
        return unflatten(vector, self.structure.unknown_shapes, self.operator.conjugates)


def unit_scale(blocks: Blocks) -> Blocks:
    return normalized(*map(FLOATING.read, blocks))


def amplification(structure: Structure) -> float:
    """How much multiplying the similarity into the coefficients can magnify rounding errors."""
    T = structure.f.similarity
    return 1.0 if T is None or not T.size else float(np.linalg.cond(unit_scale((T,))[0]))


def coarsest_type(arrays: Iterable[Array]) -> type:
    return np.float32 if any(M.dtype.char in "fF" for M in arrays) else np.float64


def _scale(form: Form) -> tuple[Form, int]:
    if isinstance(form, Coupled):
        A1, B1, A2, B2 = normalized(*form[:4])
        return form._replace(A1=A1, B1=B1, A2=A2, B2=B2), norm_exponent(*form[:4])
    terms = [(left, right) for left, right in (form[:2], form[2:4])]
    power = max(
        (norm_exponent(M) + norm_exponent(N) for M, N in terms if M.any() and N.any()), default=0
    )
    (A, B), (C, D) = (
        (*normalized(M), scaled(N, norm_exponent(M) - power) if M.any() else N * 0)
        for M, N in terms
    )
    return form._replace(A=A, B=B, C=C, D=D), power


def _products(form: Form) -> tuple[Product, ...]:
    if isinstance(form, Coupled):
        return (
            Product(0, 0, form.A1, None),
            Product(0, 1, None, form.B1),
            Product(1, 0, form.A2, None),
            Product(1, 1, None, form.B2),
        )
    second = Product(0, 0, form.C, form.D, form.f.transpose, form.f.conjugate)
    return Product(0, 0, form.A, form.B), second
