"""Seeded Gaussian problems: at least one for every kind of equation."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

import sylvref as sr

SEED = 0
PROMISED_RESIDUAL = 30


@dataclass(frozen=True)
class Problem:
    """Coefficients and a right-hand side. Making the equation is part of what is timed."""

    kind: Callable[..., Any]
    coefficients: tuple[Any, ...]
    rhs: Any

    def equation(self) -> Any:
        return self.kind(*self.coefficients)

    def solve(self, method: str = "auto") -> Any:
        return self.equation().solve(self.rhs, method=method)

    def residual(self, solution: Any) -> float:
        """The relative residual over the unit roundoff of the input, evaluated in double."""
        equation = self.kind(*map(_double, self.coefficients))
        roundoff = np.finfo(self.coefficients[0].dtype).eps / 2
        return float(equation.residual(_double(solution), _double(self.rhs)) / roundoff)


def _double(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_double, value))
    return value.astype(np.promote_types(value.dtype, np.float64), copy=False)


@dataclass(frozen=True)
class Recipe:
    """How to draw a problem of size n.

    ``shapes`` has a word for each coefficient, then ``=``, then one for each right-hand side.
    A word's letters are rows and columns: n, m (n unless given), and h for n / 2.
    """

    kind: Callable[..., Any]
    shapes: str
    methods: tuple[str, ...] = ("auto", "schur")
    dtype: str = "float64"

    def draw(self, n: int, m: int | None = None) -> Problem:
        rng = np.random.default_rng(SEED)
        sizes = {"n": n, "m": m or n, "h": n // 2}

        def gaussian(word: str) -> Any:
            shape = [sizes[letter] for letter in word]
            M: Any = rng.standard_normal(shape)
            if np.dtype(self.dtype).kind == "c":
                M = M + 1j * rng.standard_normal(shape)
            return M.astype(self.dtype)

        left, right = (tuple(map(gaussian, side.split())) for side in self.shapes.split("="))
        return Problem(self.kind, left, right if len(right) > 1 else right[0])


def _like(A: Any, B: Any) -> Any:
    return sr.SylvesterLike(A, B, sr.Involution(conjugate=True))


def _generalized_like(A: Any, B: Any, C: Any, D: Any) -> Any:
    reversal = np.eye(len(A))[::-1]
    return sr.GeneralizedSylvesterLike(A, B, C, D, sr.Involution(similarity=reversal))


_EVERY_METHOD = ("auto", "schur", "hessenberg-schur", "reference")
_TWO, _FOUR = "nn nn = nn", "nn nn nn nn = nn"

RECIPES = {
    "sylvester": Recipe(sr.Sylvester, "mm nn = mn", _EVERY_METHOD),
    "generalized": Recipe(sr.GeneralizedSylvester, "mm nn mm nn = mn", _EVERY_METHOD),
    # Theorem 12 of De Terán, Iannazzo, Poloni and Robol, with s = 1.
    "generalized-rectangular": Recipe(sr.GeneralizedSylvester, "hn hn hn hn = hn"),
    "star": Recipe(sr.StarSylvester, _TWO, ("auto", "schur", "reference")),
    "star-H": Recipe(partial(sr.StarSylvester, star="H"), _TWO, dtype="complex128"),
    "generalized-star": Recipe(sr.GeneralizedStarSylvester, _FOUR),
    "generalized-star-rectangular": Recipe(sr.GeneralizedStarSylvester, "nn hh nh nh = nh"),
    "like": Recipe(_like, _TWO, dtype="complex128"),
    "generalized-like": Recipe(_generalized_like, _FOUR),
    "coupled": Recipe(sr.CoupledSylvester, "nn nn nn nn = nn nn"),
}


def polynomial_problem(n: int, degree: int, dtype: str) -> tuple[Any, Any, Any]:
    """A(s), B(s) and C(s), with small integer entries. Their determinants are coprime."""
    A, B, C = np.random.default_rng(SEED).integers(-9, 10, (3, degree + 1, n, n)).astype(dtype)
    return A, B, C
