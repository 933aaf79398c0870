"""When "auto" keeps a cheap decomposition whose error bound is too weak, and when it must not."""

import numpy as np
import pytest

import sylvref as sr
from sylvref._solvers import verified

from .judge import GENERALIZED_STARS, PROMISE, Problem, with_singular_values


@pytest.fixture
def decisions(monkeypatch):
    made, decide = [], verified.refinement_settles

    def spy(*arguments):
        made.append(decide(*arguments))
        return made[-1]

    monkeypatch.setattr(verified, "refinement_settles", spy)
    return made


def coarse_problem(seed):
    """Coefficients that are ill conditioned enough to spoil their product's Schur form."""
    rng, values = np.random.default_rng(seed), np.r_[np.ones(39), 1e-4]
    coefficients = [with_singular_values(rng, values * (1 + k), float) for k in range(4)]
    return Problem(GENERALIZED_STARS[0], tuple(coefficients))


def test_refinement_vouches_for_a_coarse_decomposition(decisions):
    for seed in range(10):
        problem = coarse_problem(seed)
        rhs = problem.random_rhs()
        assert problem.ratio(problem.equation().solve(rhs), rhs) <= PROMISE
    assert True in decisions


def test_it_never_vouches_for_a_singular_equation(decisions):
    for seed in range(10):
        A, B, C, D = coarse_problem(seed).coefficients
        # With X = xxᵀ, a change of rank one to C and to D makes the two terms cancel.
        x = np.ones((40, 1)) / 40**0.5
        C, D = C - (A + C) @ x @ x.T, D + x @ x.T @ (B - D)
        equation = sr.GeneralizedStarSylvester(A, B, C, D)
        with pytest.raises((sr.SingularEquationError, sr.IllConditionedWarning)):
            equation.solve(equation.apply(np.eye(40)))
    assert decisions
    assert True not in decisions
