"""Exact verdicts and witnesses, where floating point or the vectorized matrix would give out."""

from fractions import Fraction

import numpy as np
import pytest

import sylvref as sr
from sylvref._exact import PRIME


def integers(seed, *shape):
    return np.random.default_rng(seed).integers(-9, 10, shape).astype(object)


@pytest.mark.parametrize("star", ["T", "H"])
def test_a_40_by_40_generalized_star_equation(star):
    A, B, C, D = integers(0, 4, 40, 40)
    A += 10**4 * np.eye(40, dtype=int)  # so that the first term dominates
    B += 10**4 * np.eye(40, dtype=int)
    found = sr.GeneralizedStarSylvester(A, B, C, D, star).solvability()
    assert found.exact
    assert found.unique_for_every_rhs is True
    assert "Theorem 2" in found.reason


def test_witnesses_past_the_reach_of_the_vectorized_matrix():
    """Every image is symmetric, so the left null vectors are the skew matrices."""
    A, B, E = integers(1, 3, 14, 14)
    equation = sr.GeneralizedStarSylvester(A, B, B.T, A.T)
    found = equation.solvability(E)
    X, Y = found.null_vector, found.left_null_vector
    assert (found.unique_for_every_rhs, found.solvable, found.unique) == (False, False, False)
    assert X.any()
    assert not (A @ X @ B + B.T @ X.T @ A.T).any()
    assert not (Y + Y.T).any()
    assert (Y * E).sum() != 0
    assert equation.solvability(E + E.T).solvable is True


@pytest.mark.parametrize("gap", [0, Fraction(1, 10**400)])
def test_no_gap_is_too_small(gap):
    found = sr.Sylvester([[Fraction(1, 3), 1], [0, 2]], [[gap - Fraction(1, 3)]]).solvability()
    assert found.unique_for_every_rhs is bool(gap)
    assert found.margin is None


@pytest.mark.parametrize("gap", [0, 1])
def test_integers_beyond_floating_point(gap):
    found = sr.Sylvester([[10**400]], [[gap - 10**400]]).solvability(1)
    assert found.unique is bool(gap)


@pytest.mark.parametrize("entry", [PRIME, Fraction(1, PRIME)])
def test_the_prime_of_the_shortcut_is_no_special_number(entry):
    A = np.eye(11, dtype=int).astype(object) * entry
    assert sr.Sylvester(A, 0 * A).solvability().unique_for_every_rhs is True


def test_complex_floats_are_read_as_the_rationals_they_are():
    def is_unique(a):
        return sr.StarSylvester(a, 1.0, "H").solvability(exact=True).unique_for_every_rhs

    assert is_unique(0.6 + 0.8j) is True
    assert is_unique(1j) is False


def test_a_question_that_the_papers_leave_open_says_so():
    found = sr.StarSylvester([[1, 0]], [[1], [2]]).solvability()
    assert (found.solvable_for_every_rhs, found.at_most_one_for_every_rhs) == (True, False)
    assert "vectorized operator has rank 1 (the papers have no criterion" in found.reason


@pytest.mark.parametrize("dtype", [int, float])
@pytest.mark.parametrize(("m", "n"), [(0, 0), (0, 2), (2, 0)])
def test_an_empty_equation_has_one_solution(m, n, dtype):
    equation = sr.Sylvester(np.zeros((m, m), dtype), np.zeros((n, n), dtype))
    C = np.zeros((m, n), dtype)
    found, solutions = equation.solvability(C), equation.solution_set(C)
    assert found.unique_for_every_rhs is found.unique is True
    assert found.witness is None
    assert solutions.particular.shape == (m, n)
    assert solutions.kernel == []


@pytest.mark.parametrize("dtype", [int, float])
def test_no_unknowns_reach_zero_alone(dtype):
    A, B = np.zeros((2, 0), dtype), np.ones((1, 1), dtype)
    equation = sr.GeneralizedSylvester(A, B, A, B)
    assert equation.solvability([0, 0]).unique is True
    found = equation.solvability([0, 1])
    assert (found.at_most_one_for_every_rhs, found.solvable) == (True, False)
    assert found.witness[1, 0] != 0
