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

# Larger cases cost a hunt much time, and expose nothing more.
_LARGEST_FOR_MUTANTS = 16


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
        def predict(case: Case) -> Attempt:
            if max(case["m"], case["n"]) > _LARGEST_FOR_MUTANTS:
                raise Inapplicable
            return attempt(lambda: solver(problem_of(case)))

        return predict

    return {name: mutant(solver) for name, solver in solvers.items()}


def agrees_with_oracle(method: str) -> Callable[[Case, Attempt], bool]:
    return lambda case, result: all_agree_with_oracle(case, {method: result})


def all_agree_with_oracle(case: Case, results: Mapping[str, Attempt]) -> bool:
    """Judges each method's forward error: at most what a residual within the promise can cause."""
    problem = problem_of(case)
    verdicts = {method: grade(problem, result).verdict for method, result in results.items()}
    answered = [method for method in results if verdicts[method] != "refused-near-singular"]
    if not answered:
        raise Inapplicable
    if any(verdicts[method] not in ("accurate", "inaccurate") for method in answered):
        return False
    u, structure = unit_roundoff(case["dtype"]), problem.equation._structure
    smallest = _truth.singular_values(problem.equation)[-1]
    spectra = {
        name: scipy.linalg.svdvals(M.astype(complex)) for name, M in structure.coefficients.items()
    }
    terms = [[spectra[name] for name in term[2:4] if name] for term in structure.terms]
    spectral_size = sum(math.prod(values[0] for values in term) for term in terms)
    size = sum(math.prod(math.hypot(*values) for values in term) for term in terms)
    truth = _truth.true_solution(problem)
    errors = {method: _truth.forward_error(results[method].X, truth) for method in answered}
    for method, error in errors.items():
        record(
            "forward_error",
            **columns(case),
            method=method,
            u=u,
            condition=spectral_size / smallest,
            condition_is="true",
            forward_error=error,
        )
    # ρ is relative to the computed X, whose norm may be 1 + error times the true one.
    return all(error / (1 + error) <= PROMISE * u * (size / smallest) for error in errors.values())
