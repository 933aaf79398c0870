"""Time and peak memory of every solver against n.

Versions are set by hand, so that history survives refactoring. Raise one when its benchmark
comes to measure something else.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import sylvref as sr

from . import meters, problems, profiles

_PROFILE = profiles.current()
_DIRECT = [f"{name}/{method}" for name, r in problems.RECIPES.items() for method in r.methods]
_REFERENCE = [solver for solver in _DIRECT if solver.endswith("/reference")]
_CUBIC = [solver for solver in _DIRECT if solver not in _REFERENCE]
_KRONECKER = [f"{name}/kronecker" for name in problems.RECIPES]
_WARM_UP_SIZE = 6


@cache
def _prepare(solver: str, n: int) -> tuple[problems.Problem, str]:
    """Draw the problem once, though asv sets up before each sample, and pay for lazy imports."""
    name, method = solver.split("/")
    problems.RECIPES[name].draw(_WARM_UP_SIZE).solve(method)
    return problems.RECIPES[name].draw(n), method


class _Benchmark:
    version = "1"
    param_names = ("solver", "n")
    timeout = 900
    rounds = 1
    number = 1
    warmup_time = 0
    repeat = _PROFILE.repeat


class _Solve(_Benchmark):
    solution: Any = None

    def setup(self, solver: str, n: int) -> None:
        self.problem, self.method = _prepare(solver, n)

    def solve(self) -> None:
        self.solution = self.problem.solve(self.method)

    def teardown(self, solver: str, n: int) -> None:
        """A wrong answer has no time."""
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


class Reference(_Time):
    params = (_REFERENCE, [n for n in _PROFILE.sizes if n <= _PROFILE.largest_reference])


class Kronecker(_Time):
    params = (_KRONECKER, _PROFILE.kronecker_sizes)


class CubicMemory(_Memory):
    params = (_CUBIC, _PROFILE.memory_sizes)


class ReferenceMemory(_Memory):
    """Small sizes only, since tracing slows its Python loops further."""

    params = (_REFERENCE, [n for n in Reference.params[1] if n <= 64][-3:])


class KroneckerMemory(_Memory):
    params = (_KRONECKER, _PROFILE.kronecker_sizes[-3:])


class ProcessMemory(_Solve):
    """Resident size, interpreter included: it also sees what BLAS allocates for itself."""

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
