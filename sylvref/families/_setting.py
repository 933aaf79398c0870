"""What generators draw from, so that each is written once for every constant kind.

A generator returns the coefficients of ``AXB + C op(X) D``; `_assembly` turns them into the
kind that was asked for. When A and C are upper triangular and B and D lower triangular, call
a_ii/c_ii the left and d_jj/b_jj the right eigenvalues. Every kind is singular if a real left
and right eigenvalue of the same index add up to zero. Every kind is uniquely solvable if no
left modulus equals a right one, and no two quotients left/right have a product of modulus 1.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ._variants import Variant

Mixer = Callable[[int], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True)
class Sides:
    """The coefficients of ``AXB + C op(X) D``. Kinds without B and C ignore them.

    The right-hand side is `rhs`, or else the image of a random integer matrix if `planted`, or
    else Gaussian times `rhs_scale`.
    """

    A: np.ndarray
    B: np.ndarray
    C: np.ndarray
    D: np.ndarray
    rhs: np.ndarray | None = None
    rhs_scale: float = 1.0
    planted: bool = False
    facts: Mapping[str, Any] = field(default_factory=dict)

    def scaled(self, a: float, b: float, c: float, d: float) -> "Sides":
        return replace(self, A=a * self.A, B=b * self.B, C=c * self.C, D=d * self.D)


@dataclass(frozen=True)
class Setting:
    """The size, arithmetic and variant asked for, with a random stream."""

    kind: str
    f: Variant
    m: int
    n: int
    dtype: np.dtype
    rng: np.random.Generator

    @property
    def is_complex(self) -> bool:
        return self.dtype.kind == "c"

    @property
    def generalized(self) -> bool:
        """Whether the kind has four coefficients."""
        return self.kind not in ("sylvester", "star", "like")

    @property
    def u(self) -> float:
        return float(np.finfo(self.dtype).eps) / 2

    @property
    def orders(self) -> tuple[int, int, int, int]:
        """The orders of A, B, C and D."""
        return self.m, self.n, self.m, self.n

    def gaussian(self, *shape: int) -> np.ndarray:
        real = self.rng.standard_normal(shape)
        return real + 1j * self.rng.standard_normal(shape) if self.is_complex else real

    def integers(self, bound: int, *shape: int) -> np.ndarray:
        real, imaginary = self.rng.integers(-bound, bound + 1, (2, *shape)).astype(float)
        return real + 1j * imaginary if self.is_complex else real

    def phases(self, k: int) -> np.ndarray:
        """Random numbers of modulus 1."""
        values = self.gaussian(k)
        return values / abs(values)

    def units(self, k: int) -> np.ndarray:
        """Random integers of modulus 1."""
        return self.rng.choice(np.array([1, -1, 1j, -1j] if self.is_complex else [1.0, -1.0]), k)

    def unitary(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        """A Haar-distributed unitary matrix and its inverse."""
        Q, R = np.linalg.qr(self.gaussian(k, k))
        Q = Q * (R.diagonal() / abs(R.diagonal()))
        return Q, Q.conj().T

    def unimodular(self, k: int) -> tuple[np.ndarray, np.ndarray]:
        """An integer matrix and its inverse: two rounds of disjoint shears, of condition < 7."""
        U, inverse = np.eye(k, dtype=self.units(0).dtype), np.eye(k, dtype=self.units(0).dtype)
        for turn in range(2):
            # Two rows can only be paired one way, and the same shear twice may cancel.
            order = np.roll(np.arange(k), turn) if k == 2 else self.rng.permutation(k)
            targets, sources = order[: k - k % 2].reshape(-1, 2).T
            multipliers = self.units(k // 2)
            U[targets] += multipliers[:, None] * U[sources]
            inverse[:, sources] -= inverse[:, targets] * multipliers
        return U, inverse

    def with_singular_values(self, values: np.ndarray) -> np.ndarray:
        return (self.unitary(len(values))[0] * values) @ self.unitary(len(values))[0]

    def standard(self, A: np.ndarray, D: np.ndarray, **facts: Any) -> Sides:
        """``AX + op(X) D``."""
        return Sides(A, np.eye(self.n), np.eye(self.m), D, facts=facts)

    def hide(self, core: Sides, *, exactly: bool = False) -> Sides:
        """An equivalent equation with dense coefficients, free of rounding if `exactly`.

        Substitutes V X W for X, and multiplies the equation by G and H. Without B and C, G and
        H are the matrices that keep those two the identity.
        """
        mixer: Mixer = self.unimodular if exactly else self.unitary
        V, W = mixer(self.m), mixer(self.n)
        before, after = (W, V) if self.f.transpose else (V, W)
        G, H = self._op(before[1]), W[1]
        if self.generalized:
            G, H = (
                mixer(k)[0] if exactly else self.with_singular_values(np.geomspace(1, 0.25, k))
                for k in (self.m, self.n)
            )
        return replace(
            core,
            A=G @ core.A @ V[0],
            B=W[0] @ core.B @ H,
            C=G @ core.C @ self._op(before[0]),
            D=self._op(after[0]) @ core.D @ H,
        )

    def _op(self, M: np.ndarray) -> np.ndarray:
        M = M.conj() if self.f.conjugate else M
        return M.T if self.f.transpose else M
