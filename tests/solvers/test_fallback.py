"""When "auto" keeps a cheap decomposition whose error bound is too weak, and when it must not."""

from unittest.mock import patch

import numpy as np
import pytest

import sylvref as sr
from sylvref._solvers.checks import attempts, refinement
from sylvref._solvers.checks.scaling import as_given
from sylvref._solvers.parts.operator import Operator
from sylvref._solvers.parts.solver import Solver
from sylvref._solvers.select import factor

from .judge import (
    GENERALIZED,
    GENERALIZED_STARS,
    HERMITIANS,
    PROMISE,
    ROUTES,
    STARS,
    Form,
    Problem,
    blocks,
    blockwise,
    distance,
    each_form,
    noise,
    random_problem,
    with_singular_values,
)


@pytest.fixture
def decisions(monkeypatch):
    made, decide = [], attempts.refinement_settles

    def spy(*arguments):
        made.append(decide(*arguments))
        return made[-1]

    monkeypatch.setattr(attempts, "refinement_settles", spy)
    return made


def coarse_problem(seed):
    """Coefficients that are ill conditioned enough to spoil their product's Schur form."""
    rng, values = np.random.default_rng(seed), np.r_[np.ones(44), 1e-4]
    coefficients = [with_singular_values(rng, values * (1 + k), float) for k in range(4)]
    return Problem(GENERALIZED_STARS[0], tuple(coefficients))


def test_refinement_vouches_for_a_coarse_decomposition(decisions):
    for seed in range(10):
        problem = coarse_problem(seed)
        rhs = problem.random_rhs()
        assert problem.ratio(problem.equation().solve(rhs), rhs) <= PROMISE
    assert True in decisions


@pytest.mark.parametrize("form", STARS, ids=str)
@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("smallest", [(1, 4e-3), (4e-3, 0), (1e-5, 0)], ids=["B", "A", "both"])
def test_a_coarse_star_form_is_corrected_before_any_refinement(form, dtype, smallest):
    rng = np.random.default_rng(0)
    values = [np.r_[np.linspace(1, 2, 59), value] for value in smallest]
    A, B = (with_singular_values(rng, v, dtype) for v in values)
    if max(smallest) < 1e-3:  # the pencil is rotated, so make every rotation ill conditioned
        flatten = np.eye(60) - 0.99 / 60
        A, B = A @ flatten, flatten @ B
    problem = Problem(form, (A, B))
    operator = Operator.of(problem.equation()._structure, dtype)
    solver, rhs = factor(operator, "auto"), problem.random_rhs(complex)
    assert problem.ratio(*solver.solve((rhs,)), rhs) <= 2
    solver.inner = solver.core()
    assert problem.ratio(*solver.solve((rhs,)), rhs) > 8


def test_it_never_vouches_for_a_singular_equation(decisions):
    for seed in range(10):
        A, B, C, D = coarse_problem(seed).coefficients
        # With X = xxᵀ, a change of rank one to C and to D makes the two terms cancel.
        x = np.ones((45, 1)) / 45**0.5
        C, D = C - (A + C) @ x @ x.T, D + x @ x.T @ (B - D)
        equation = sr.GeneralizedStarSylvester(A, B, C, D)
        with pytest.raises((sr.SingularEquationError, sr.IllConditionedWarning)):
            equation.solve(equation.apply(np.eye(45)))
    assert decisions
    assert True not in decisions


@pytest.mark.parametrize("dtype", [float, complex])
@each_form([*ROUTES[1:7], Form("generalized-like", "C"), *HERMITIANS[1::2]])
def test_auto_is_as_accurate_as_schur(form, dtype):
    rng, ratios = np.random.default_rng(0), []

    def integers(M):
        real, imag = rng.integers(-9, 10, (2, *M.shape))
        return real + (1j * imag if dtype is complex else 0.0)

    for _ in range(7):
        problem = random_problem(form, 45).map(integers)
        planted, equation = blockwise(integers, problem.zero()), problem.equation()
        auto, schur = (equation.solve(problem.lhs(planted), method) for method in ("auto", "schur"))
        ratios.append(distance(auto, planted) / distance(schur, planted))
    assert np.median(ratios) <= 2
    assert max(ratios) <= 10


@each_form([*ROUTES, *HERMITIANS])
def test_a_sketch_is_the_image_times_its_columns(form):
    problem = random_problem(form, 5, 3, complex)
    operator, X = (
        Operator.of(problem.equation()._structure, complex),
        problem.random_unknown(complex),
    )
    images = blocks(problem.lhs(X))
    V = noise(np.random.default_rng(0), (images[0].shape[1], 2), complex)
    found = operator.image_times(blocks(X), V)
    assert distance(tuple(found), tuple(M @ V for M in images)) < 1e-14


@pytest.mark.parametrize("harm", [0, 1e-10])
def test_a_sketch_confirms_the_last_correction_unless_that_does_harm(harm):
    class Harmful(Solver):
        """Its first correction is tiny, but wrong in one entry."""

        def solve(self, rhs):
            (X,) = inner.solve(rhs)
            solves.append(X)
            X[3, 5] += harm * (len(solves) == 2)
            return (X,)

        def adjoint(self):
            raise NotImplementedError

    problem = random_problem(GENERALIZED, 100, 96)
    rhs = np.asfortranarray(problem.lhs(problem.random_unknown()))
    balanced = as_given(problem.equation()._structure, rhs.dtype)
    inner, solver, solves = factor(balanced.operator, "auto"), Harmful(), []
    solver.error = inner.error
    with patch.object(refinement, "measure", wraps=refinement.measure) as measure:
        (X,) = refinement.refined(balanced, solver, (rhs,)).X
    assert (measure.call_count > 1) == bool(harm)
    assert len(solves) == 2 + bool(harm)
    assert problem.ratio(X, rhs) < 1
