"""Families whose structure is in plain sight, where solvers take short cuts or stall."""

from dataclasses import replace

import numpy as np

from ._assembly import family
from ._setting import Setting, Sides
from ._variants import Variant

_BARTELS = "Bartels and Stewart, Solution of the matrix equation AX + XB = C, CACM 15 (1972)"
_GARDINER = "Gardiner, Laub, Amato and Moler, ACM TOMS 18 (1992)"
_GOLUB = "Golub and Van Loan, Matrix Computations, 3rd ed., chapter 7"


def _no_similarity(kind: str, f: Variant) -> bool:
    return f.basis is None


def _hermitian_part(M: np.ndarray) -> np.ndarray:
    return (M + M.conj().T) / 2


@family("hermitian", _BARTELS, "nonsingular well-conditioned hermitian", where=_no_similarity)
def hermitian(s: Setting) -> Sides:
    """Hermitian coefficients: A and D indefinite, B and C positive definite."""

    def draw(k: int, low: float, high: float, signs: tuple[int, ...]) -> np.ndarray:
        Q, inverse = s.unitary(k)
        return _hermitian_part((Q * s.rng.uniform(low, high, k) * np.resize(signs, k)) @ inverse)

    return Sides(
        draw(s.m, 2, 4, (1, -1)),
        draw(s.n, 1, 1.3, (1,)),
        draw(s.m, 1, 1.3, (1,)),
        draw(s.n, 0.5, 1, (-1, 1)),
    )


@family("triangular", _BARTELS, "nonsingular well-conditioned triangular", where=_no_similarity)
def triangular(s: Setting) -> Sides:
    """Triangular coefficients; each pencil is upper or lower at random."""
    A, B, C, D = (np.diag(s.phases(k)) + np.triu(s.gaussian(k, k), 1) / (2 * k) for k in s.orders)
    if s.rng.random() < 0.5:
        A, C = A.T, C.T
    if s.rng.random() < 0.5:
        B, D = B.T, D.T
    return Sides(4 * A, B, C, D)


def _contraction(s: Setting) -> np.ndarray:
    return s.with_singular_values(s.rng.uniform(0.1, 0.8, s.n))


@family(
    "lyapunov",
    _BARTELS,
    "nonsingular well-conditioned hermitian-solution",
    where=lambda kind, f: kind in ("sylvester", "generalized"),
    any_shape=False,
)
def lyapunov(s: Setting) -> Sides:
    """A X C^H + C X A^H with a stable pencil and a Hermitian right-hand side."""
    C = s.with_singular_values(s.rng.uniform(0.5, 1, s.n)) if s.generalized else np.eye(s.n)
    A = C @ (_contraction(s) - np.eye(s.n))
    return Sides(A, C.conj().T, C, A.conj().T, rhs=_hermitian_part(s.gaussian(s.n, s.n)))


@family(
    "stein",
    _GARDINER,
    "nonsingular well-conditioned hermitian-solution",
    where=lambda kind, f: kind == "generalized",
    any_shape=False,
)
def stein(s: Setting) -> Sides:
    """A X A^H - X with a contraction A and a Hermitian right-hand side."""
    A, identity = _contraction(s), np.eye(s.n)
    return Sides(A, A.conj().T, -identity, identity, rhs=_hermitian_part(s.gaussian(s.n, s.n)))


@family("cyclic", _GOLUB, "nonsingular well-conditioned circle")
def cyclic(s: Setting) -> Sides:
    """Multiples of cyclic permutations, on which QR and QZ stall without exceptional shifts."""
    left, right = (np.roll(np.eye(k), 1, axis=0) for k in (s.m, s.n))
    return s.standard(2 * left, np.eye(s.n) if s.f.transpose else right)


def _tridiagonal(k: int, below: float, diagonal: float, above: float) -> np.ndarray:
    return below * np.eye(k, k=-1) + diagonal * np.eye(k) + above * np.eye(k, k=1)


def _convection_diffusion(s: Setting, k: int) -> np.ndarray:
    """-v'' + w v' on k inner points of the unit interval, for a random wind w."""
    diffusion, convection = (k + 1) ** 2, s.rng.uniform(1, 20) * (k + 1) / 2
    return _tridiagonal(k, -diffusion - convection, 2 * diffusion, -diffusion + convection)


@family("pde", _GARDINER, "nonsingular tridiagonal", where=_no_similarity)
def pde(s: Setting) -> Sides:
    """Convection-diffusion on the unit square: finite differences, or elements with B and C.

    Where X is transposed or conjugated, the second term is a reaction with that image of the
    solution, in place of the derivatives in y.
    """
    C, B = (_tridiagonal(k, 1, 4, 1) / 6 if s.generalized else np.eye(k) for k in (s.m, s.n))
    sides = Sides(_convection_diffusion(s, s.m), B, C, _convection_diffusion(s, s.n).T)
    return replace(sides, D=B) if s.f.transpose or s.f.conjugate else sides
