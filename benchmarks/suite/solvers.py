"""Time and peak memory of every solver against n.

Versions are set by hand, so that history survives refactoring. Raise one when its benchmark
comes to measure something else.
"""

from __future__ import annotations

from functools import cache
from itertools import product
from typing import Any

import sylvref as sr

from . import meters, problems, profiles
from .recipes import RECIPES

_PROFILE = profiles.current()
_SOLVERS = [f"{name}/{method}" for name, recipe in RECIPES.items() for method in recipe.methods]
_REFERENCE = [solver for solver in _SOLVERS if solver.endswith("/reference")]
_KRONECKER = [solver for solver in _SOLVERS if solver.endswith("/kronecker")]
_CUBIC = [solver for solver in _SOLVERS if solver not in _REFERENCE + _KRONECKER]
_REFERENCE_SIZES = [n for n in _PROFILE.sizes if not _PROFILE.skips("/reference", n)]
_WARM_UP_SIZE = 6


@cache
def _prepare(solver: str, n: int) -> tuple[problems.Problem, str]:
    """Draw the problem, and solve a small one so that no sample includes a lazy import.

    asv sets up before every sample, hence the cache. It takes NotImplementedError to mean "skip".
    """
    name, method = solver.split("/")
    recipe = RECIPES[name]
    small = recipe.draw(_WARM_UP_SIZE)
    if recipe.constructor not in sr.__all__ or method not in small.equation().methods:
        raise NotImplementedError(f"this commit has no {solver}")
    small.solve(method)
    return recipe.draw(n), method


def _skipped(solvers: list[str], sizes: tuple[int, ...]) -> list[tuple[str, int]]:
    return [point for point in product(solvers, sizes) if _PROFILE.skips(*point)]


def _retired(solvers: tuple[str, ...], sizes: tuple[int, ...]) -> list[tuple[str, int]]:
    return [(solver, n) for solver, n in product(solvers, sizes) if n in _PROFILE.retired_sizes]


class _Benchmark:
    version = "1"
    param_names = ("solver", "n")
    timeout = 900
    rounds = 1
    number = 1
    min_run_count = 1
    warmup_time = 0
    repeat = _PROFILE.repeat


class _Solve(_Benchmark):
    solution: Any = None

    def setup(self, solver: str, n: int) -> None:
        self.problem, self.method = _prepare(solver, n)

    def solve(self) -> None:
        self.solution = self.problem.solve(self.method)

    def teardown(self, solver: str, n: int) -> None:
        """Check the answer, off the clock. A wrong one fails the benchmark."""
        if self.solution is not None:
            residual = self.problem.residual(self.solution)
            if not residual <= problems.PROMISED_RESIDUAL:
                raise ArithmeticError(f"{solver} at n = {n} left a residual of {residual:.3g} u")


class _Time(_Solve):
    def time_solve(self, solver: str, n: int) -> None:
        self.solve()


class _Memory(_Solve):
    unit = "bytes"

    def track_allocated(self, solver: str, n: int) -> int:
        return meters.peak_bytes(self.solve)[0]


class Cubic(_Time):
    params = (_CUBIC, _PROFILE.sizes)
    skip_params = _skipped(*params)


class Reference(_Time):
    params = (_REFERENCE, _REFERENCE_SIZES)


class Kronecker(_Time):
    params = (_KRONECKER, _PROFILE.kronecker_sizes)


class _Asymptotic(_Time):
    """The sizes at which the exponents of AX + XᵀB are fitted. The largest get one sample."""

    repeat = (1, 5, 0.9)


class AsymptoticCubic(_Asymptotic):
    params = (("star/schur",), _PROFILE.asymptotic_sizes)
    skip_params = _retired(*params)


class AsymptoticKronecker(_Asymptotic):
    params = (("star/kronecker",), _PROFILE.asymptotic_kronecker_sizes)
    skip_params = _retired(*params)


class CubicMemory(_Memory):
    params = (_CUBIC, _PROFILE.memory_sizes)
    skip_params = _skipped(*params)


class ReferenceMemory(_Memory):
    """Small sizes only, since tracing slows its Python loops further."""

    params = (_REFERENCE, [n for n in _REFERENCE_SIZES if n <= 64][-3:])


class KroneckerMemory(_Memory):
    params = (_KRONECKER, _PROFILE.kronecker_sizes[-3:])


class ProcessMemory(_Solve):
    """The resident size of the whole process, which includes BLAS's own buffers."""

    params = (("sylvester/auto", "generalized/auto", "star/schur"), _PROFILE.sizes[-1:])

    def peakmem_solve(self, solver: str, n: int) -> None:
        self.solve()


class Polynomial(_Benchmark):
    """n x n coefficients of degree 3, in exact and in floating-point arithmetic."""

    params = (("polynomial/exact", "polynomial/floating"), _PROFILE.polynomial_sizes)

    def setup(self, solver: str, n: int) -> None:
        dtype = "int64" if solver.endswith("exact") else "float64"
        A, B, C = problems.polynomial_problem(1, 1, dtype)
        sr.PolynomialSylvester(A, B).solve(C)
        self.A, self.B, self.C = problems.polynomial_problem(n, 3, dtype)

    def time_solve(self, solver: str, n: int) -> None:
        sr.PolynomialSylvester(self.A, self.B).solve(self.C)
