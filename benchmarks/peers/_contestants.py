"""Each solver, called as its users would call it, and the yardsticks where there is no peer."""

from __future__ import annotations

import importlib
import os
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.linalg

from ..suite import meters
from ..suite.problems import Problem
from ._race import MEMORY, Contestant, Meter, clock

OUTSIDE = " outside decompositions"
TRIANGULAR = " triangular stage"


def ours(
    problem: Problem, method: str = "auto", *, name: str = "", meter: Meter = clock
) -> Contestant:
    return Contestant(name or method, partial(problem.solve, method), problem.residual, meter)


def _by_stage(call: Callable[[], Any]) -> tuple[dict[str, float], Any]:
    seconds, result = meters.stage_seconds(call)
    total = sum(seconds.values())
    outside = total - seconds["decomposition"]
    return {"": total, OUTSIDE: outside, TRIANGULAR: seconds["triangular"]}, result


def staged(problem: Problem) -> Contestant:
    """``"schur"``, with the time of two of its parts as series of their own."""
    return ours(problem, "schur", meter=_by_stage)


def traced(problem: Problem, method: str) -> Contestant:
    """A solve with its peak memory, in units of n^2 numbers, as a series of its own."""

    def meter(call: Callable[[], Any]) -> tuple[dict[str, float], Any]:
        start = time.perf_counter()
        peak, result = meters.peak_bytes(call)
        seconds = time.perf_counter() - start
        return {"": seconds, MEMORY: peak / problem.coefficients[0].nbytes}, result

    return ours(problem, method, meter=meter)


def factored(problem: Problem) -> Contestant:
    """A further right-hand side. With no singularity probe, its triangular stage is one solve."""
    factors = problem.equation().factor(method="schur")
    return Contestant("factored", partial(factors.solve, problem.rhs), problem.residual, _by_stage)


def importing() -> Contestant:
    """``import sylvref`` in a new interpreter that has imported ``scipy.linalg``."""
    program = (
        "import time, scipy.linalg; start = time.perf_counter();"
        "import sylvref; print(time.perf_counter() - start)"
    )
    # An installed package has its bytecode, so a checkout must be allowed to keep its own.
    cached = {name: v for name, v in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    call = partial(subprocess.check_output, [sys.executable, "-P", "-c", program], env=cached)
    call()
    return Contestant("import", call, meter=lambda call: ({"": float(call())}, None))


def _peer(name: str, module: str, problem: Problem, solve: Callable[..., Any]) -> Contestant:
    """``solve`` takes the module and the matrices, in the column order that Fortran prefers."""
    try:
        library = importlib.import_module(module)
    except ImportError:
        return Contestant(name, None)
    matrices = map(np.asfortranarray, (*problem.coefficients, problem.rhs))
    return Contestant(name, partial(solve, library, *matrices), problem.residual)


def sylvester_peers(problem: Problem) -> list[Contestant]:
    """slycot takes only real double precision, and MEPACK only real input."""
    dtype = problem.rhs.dtype
    peers = [_peer("scipy", "scipy.linalg", problem, lambda lib, *M: lib.solve_sylvester(*M))]
    if dtype.kind == "f":
        peers.append(_peer("mepack", "pymepack", problem, lambda lib, *M: lib.gesylv(*M)[0]))
    if dtype == np.float64:
        peers.append(
            _peer("slycot", "slycot", problem, lambda lib, A, B, C: lib.sb04md(*C.shape, A, B, C))
        )
    return peers


def generalized_peer(problem: Problem) -> Contestant:
    return _peer("mepack", "pymepack", problem, lambda lib, *M: lib.ggsylv(*M)[0])


def lyapunov_contestants(problem: Problem) -> list[Contestant]:
    """For a real Sylvester problem with B = A^T and a symmetric right-hand side."""

    def drop_in(lib: Any, A: Any, B: Any, C: Any) -> Any:
        return lib.solve_continuous_lyapunov(A, C)

    def sb03md(lib: Any, A: Any, B: Any, C: Any) -> Any:
        # It overwrites its arguments.
        _, _, X, scale, *_ = lib.sb03md57(A.copy("F"), C=C.copy("F"), trana="T")
        return X / scale

    return [
        _peer("auto", "sylvref", problem, drop_in),
        _peer("scipy", "scipy.linalg", problem, drop_in),
        _peer("mepack", "pymepack", problem, lambda lib, A, B, C: lib.gelyap(A, C)[0]),
        _peer("slycot", "slycot", problem, sb03md),
    ]


def qz(A: Any, B: Any) -> Contestant:
    return Contestant("scipy.linalg.qz", partial(scipy.linalg.qz, A, B))


def gemm(problem: Problem, products: int) -> Contestant:
    """As many n x n products as make up the triangular stage's flops, 2 n^3 each."""
    A, B = map(np.asfortranarray, problem.coefficients[:2])
    multiply = scipy.linalg.get_blas_funcs("gemm", (A, B))
    return Contestant("gemm", lambda: [multiply(1.0, A, B) for _ in range(products)])
