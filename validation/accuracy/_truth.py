"""True conditions and errors of small problems, from the oracle's exact arithmetic."""

from typing import Any

import mpmath
import numpy as np

import sylvref as sr
from sylvref.families import Problem
from sylvref.oracle._system import System

from ._residual import blocks


def singular_values(equation: Any) -> np.ndarray:
    return System(equation._structure).singular_values()


def true_condition(equation: Any) -> float:
    """‖L‖ ‖L⁻¹‖ in the 2-norm. Its relative error is about 1e-16 times its value."""
    largest, smallest = singular_values(equation)[[0, -1]]
    return float(largest / smallest) if smallest else np.inf


def true_solution(problem: Problem) -> tuple[mpmath.matrix, ...]:
    solution = sr.oracle.solve(problem.equation, problem.rhs, dps=25)
    return solution if isinstance(solution, tuple) else (solution,)


def forward_error(X: Any, truth: tuple[mpmath.matrix, ...]) -> float:
    """‖X - truth‖ / ‖truth‖ in the Frobenius norm."""
    pairs = [
        (x, exact[index])
        for M, exact in zip(blocks(X), truth, strict=True)
        for index, x in np.ndenumerate(M.astype(complex))
    ]
    error = mpmath.norm([exact - x for x, exact in pairs])
    size = mpmath.norm([exact for _, exact in pairs])
    return float(error / size) if size else np.inf if error else 0.0
