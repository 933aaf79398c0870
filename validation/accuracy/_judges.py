"""Predictions and judges that the claims about several solvers have in common."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import scipy.linalg

from sylvref.families import Problem

from .._claim import Case, Inapplicable, Predict, record
from . import _truth
from ._grading import PROMISE, Attempt, attempt, grade
from ._residual import unit_roundoff
from ._sweeps import columns, problem_of


def solved_by(method: str) -> Predict:
    """Predicts what `solve` does on a case; a kind or shape without the method is skipped."""

    def predict(case: Case) -> Attempt:
        problem = problem_of(case)
        if method not in problem.equation.methods:
            raise Inapplicable
        return attempt(lambda: problem.equation.solve(problem.rhs, method=method))

    return predict


def as_mutants(solvers: Mapping[str, Callable[[Problem], Any]]) -> dict[str, Predict]:
    def mutant(solver: Callable[[Problem], Any]) -> Predict:
        return lambda case: attempt(lambda: solver(problem_of(case)))

    return {name: mutant(solver) for name, solver in solvers.items()}


def agrees_with_oracle(method: str) -> Callable[[Case, Attempt], bool]:
    """Judges the forward error: at most what a residual within the promise can cause."""

    def judge(case: Case, result: Attempt) -> bool:
        problem = problem_of(case)
        verdict = grade(problem, result).verdict
        if verdict == "refused-near-singular":
            raise Inapplicable
        if verdict not in ("accurate", "inaccurate"):
            return False
        u, structure = unit_roundoff(case["dtype"]), problem.equation._structure
        largest, smallest = _truth.singular_values(problem.equation)[[0, -1]]
        norms = {name: scipy.linalg.norm(M.ravel()) for name, M in structure.coefficients.items()}
        size = sum(math.prod(float(norms[x]) for x in term[2:4] if x) for term in structure.terms)
        error = _truth.forward_error(result.X, _truth.true_solution(problem))
        record(
            "forward_error",
            **columns(case),
            method=method,
            u=u,
            condition=largest / smallest,
            forward_error=error,
        )
        return bool(error <= PROMISE * u * (size / smallest))

    return judge
