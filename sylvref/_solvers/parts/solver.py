"""What a factored operator can do, and the changes of variable that turn one into another."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._core.structure import Blocks
from ..._linalg.dense import add_adjoint, fixed_noise, multiply, norm, spectral_norm, star
from ..._linalg.lapack import copy
from ..stages import stage
from .eigenvalues import Clash
from .operator import Operator


class Request(NamedTuple):
    """What a route is told beside its operator."""

    # Whether it may replace QZ by the Schur form of a quotient, which is faster but less accurate.
    quotient: bool
    # Decomposes another operator by the same method, for a route that only transforms its own.
    factor: Callable[[Operator], Solver]


def pencil_method(error: float) -> str:
    """The end of the description of a route whose decomposition has this `error`."""
    return ", through a quotient" if error else ""


class Size:
    """The shape and the norms of an operator, which is what a probe for singularity needs."""

    def __init__(self, operator: Operator) -> None:
        self.shapes, self.dtype = operator.rhs_shapes, operator.dtype
        if operator.conjugates:
            self.dtype = np.result_type(self.dtype, np.complex64)
        self._factors = [[M for M in term[2:4] if M is not None] for term in operator.terms]
        self._spectral: float | None = None
        self.frobenius = sum([math.prod(map(norm, factors)) for factors in self._factors])

    @property
    def spectral(self) -> float:
        """The sum of the terms' 2-norms, estimated from below."""
        if self._spectral is None:
            self._spectral = sum(math.prod(map(spectral_norm, term)) for term in self._factors)
        return self._spectral

    def detached(self) -> Size:
        """Measure now, so that the operator's memory can be freed."""
        self._spectral, self._factors = self.spectral, []
        return self

    def noise(self) -> Blocks:
        """A pseudo-random right-hand side, the same on every call. Do not write to it."""
        return tuple([fixed_noise(shape, self.dtype, k) for k, shape in enumerate(self.shapes)])

    def writable_noise(self) -> Blocks:
        return tuple([M if M.flags.writeable else copy(M) for M in self.noise()])


class Solver(ABC):
    """The inverse of an operator. It checks nothing, and the caller owns what it returns."""

    # The error of an approximate decomposition, relative to the norm of the operator.
    error = 0.0
    # The solver that this one wraps.
    inner: Any = None
    # How it works, in words: a format string over the operator's coefficients and their {field}.
    route = ""
    # That of the operator which `core` inverts, where it differs from the solver's own.
    core_size: Size | None = None

    # Whether, despite that error, a solve with a small residual is as accurate as a stable one.
    residual_suffices = False

    def described(self, route: str) -> Solver:
        self.route = route
        return self

    @abstractmethod
    def solve(self, rhs: Blocks) -> Blocks: ...

    def solve_overwriting(self, rhs: Blocks) -> Blocks:
        """Unlike `solve`, this may use the memory of its argument."""
        return self.solve(rhs)

    def solve_hermitian(self, rhs: Blocks) -> Blocks:
        """`solve_overwriting`, where the solution is known to be Hermitian. It is exactly so."""
        (X,) = self.solve_overwriting(rhs)
        with np.errstate(all="ignore"):  # the caller examines what is not finite
            X *= 0.5
        return (add_adjoint(np.asfortranarray(X)),)

    @abstractmethod
    def adjoint(self) -> Solver:
        """The solver of the adjoint operator, in the inner product Re tr(XᴴY)."""

    def adjoint_growth(self, x: Blocks) -> float:
        """The norm of the adjoint's solution. No other thread may be using this solver."""
        return norm(*self.adjoint().solve(x))

    def core(self) -> Solver:
        """The cheapest solver that is singular if this one is: the one to probe."""
        return self

    def for_probing(self) -> Solver:
        """A solver whose answer lies along a null vector if there is one, but is less accurate."""
        return self

    def clash(self) -> Clash | None:
        """The eigenvalues that come closest to making the operator singular, where known."""
        return None if self.inner is None else self.inner.clash()

    def is_stable_schur(self) -> bool:
        """Whether the method "schur" would give this same solver, so that no fallback helps."""
        return not self.error and (self.inner is None or self.inner.is_stable_schur())


class Bases(NamedTuple):
    """``M = left · M' · rightᴴ`` with unitary factors, where None is the identity."""

    left: Array | None
    right: Array | None

    @classmethod
    def starred(cls, left: Array | None, right: Array | None, conjugate: bool) -> Bases:
        """The bases of ``M = left · M' · right★``."""
        return cls(left, right if conjugate or right is None else right.conj())

    def reduce(self, M: Array, overwrite: bool) -> Array:
        """Return M', in memory that the caller may overwrite."""
        return self._changed(M, b"CN", b"NN", overwrite)

    def restore(self, M: Array) -> Array:
        """Return the matrix in its original bases. The argument may be overwritten."""
        return self._changed(M, b"NN", b"NC", True)

    def _changed(self, M: Array, left_ops: bytes, right_ops: bytes, overwrite: bool) -> Array:
        half = multiply(self.left, M, left_ops)
        if self.right is None:
            return half if overwrite or half is not M else copy(M)
        if half is M or not (overwrite and M.flags.f_contiguous):
            return multiply(half, self.right, right_ops)
        M.fill(0)
        return multiply(half, self.right, right_ops, into=M)


class Transformed(Solver):
    """A solver for the operator in other bases."""

    def __init__(
        self,
        inner: Solver,
        outputs: tuple[Bases, ...],
        unknowns: tuple[Bases, ...],
        error: float = 0.0,
    ) -> None:
        self.inner, self.outputs, self.unknowns, self.error = inner, outputs, unknowns, error

    def solve(self, rhs: Blocks) -> Blocks:
        return stage("transformation", self._solve, rhs, False)

    def solve_overwriting(self, rhs: Blocks) -> Blocks:
        return stage("transformation", self._solve, rhs, True)

    def _solve(self, rhs: Blocks, overwrite: bool) -> Blocks:
        blocks = tuple(map(Bases.reduce, self.outputs, rhs, repeat(overwrite)))
        blocks = self.inner.solve_overwriting(blocks)
        return tuple(map(Bases.restore, self.unknowns, blocks))

    def adjoint(self) -> Solver:
        return Transformed(self.inner.adjoint(), self.unknowns, self.outputs, self.error)

    def core(self) -> Solver:
        return self.inner.core()


class Starred(Solver):
    """A solver for the starred equation, or for the unknown X★, or both."""

    def __init__(self, inner: Solver, equation: bool, unknown: bool, conjugate: bool) -> None:
        self.inner, self.equation, self.unknown = inner, equation, unknown
        self.conjugate, self.error = conjugate, inner.error

    def solve(self, rhs: Blocks) -> Blocks:
        (X,) = self.inner.solve((star(rhs[0], self.conjugate),) if self.equation else rhs)
        return (star(X, self.conjugate) if self.unknown else X,)

    def adjoint(self) -> Solver:
        return Starred(self.inner.adjoint(), self.unknown, self.equation, self.conjugate)

    def clash(self) -> Clash | None:
        clash = self.inner.clash()
        # Either change alone inverts the eigenvalues.
        return clash.inverted() if clash and self.equation != self.unknown else clash
