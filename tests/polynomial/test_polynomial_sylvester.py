"""Solutions are judged by evaluating the equation at more points than its degree."""

import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import sylvref as sr
from sylvref import criteria, families
from sylvref.validation.claims.wimmer08._cases import EXAMPLE

FAMILIES = families.names(kind="polynomial")
METHODS = ["kronecker", "smith"]


def at(P, point):
    return sum(np.array(M, object) * point**k for k, M in enumerate(P))


def solves(A, B, C, X, Y):
    points = range(max(len(A) + len(X), len(Y) + len(B), len(C)))
    return all((at(A, z) @ at(X, z) - at(Y, z) @ at(B, z) == at(C, z)).all() for z in points)


def times(P, Q):
    result = np.zeros((len(P) + len(Q) - 1, P.shape[1], Q.shape[2]), np.result_type(P, Q))
    for i, j in np.ndindex(len(P), len(Q)):
        result[i + j] += P[i] @ Q[j]
    return result


def divides(d, P):
    if not d.any():
        return not P.any()
    P, d = P.astype(object), d.ravel()
    for top in range(len(P) - 1, len(d) - 2, -1):
        P[top + 1 - len(d) : top + 1] -= np.multiply.outer(d, P[top])
    return not P.any()


def scalar(*coefficients):
    return np.array(coefficients).reshape(-1, 1, 1)


def with_roots(*roots):
    return scalar(*np.poly(roots)[::-1])


@pytest.mark.parametrize("method", ["auto", *METHODS])
def test_the_example_of_the_paper(method):
    A, B, C, X, Y = (EXAMPLE[name] for name in "ABCXY")
    equation = sr.PolynomialSylvester(A, B)
    assert np.array_equal(equation.apply((X, Y)), C)
    solution = equation.solve(C, method)
    assert solves(A, B, C, *solution)
    assert len(solution[1]) < len(A)
    assert equation.residual(solution, C) == equation.backward_error(solution, C) == 0
    answers = equation.solvability(C)
    assert (answers.solvable, answers.solvable_for_every_rhs, answers.unique) == (
        True,
        False,
        False,
    )
    assert "s = 0, 1" in answers.reason


def test_the_example_in_floating_point():
    A, B, C = (EXAMPLE[name] * 1.0 for name in "ABC")
    equation = sr.PolynomialSylvester(A, B)
    assert equation.residual(equation.solve(C), C) < 30 * 2.0**-53
    C[1, 0, 0] += 1e-6
    with pytest.raises(sr.InconsistentEquationError, match="lose rank near"):
        equation.solve(C)


@st.composite
def small_equations(draw):
    m, n = draw(st.integers(1, 2)), draw(st.integers(1, 2))
    p, q = draw(st.sampled_from([(m, n), (m, n), (3 - m, n), (m, 3), (3 - m, 3 - n)]))
    unit = draw(st.sampled_from([1, Fraction(1, 3), sr.GaussianRational(0, 1)]))
    entries = st.sampled_from([0, 0, 0, 1, -1, unit])
    shapes = (m, p), (q, n), (m, n)
    return [draw(arrays(object, (draw(st.integers(1, 3)), *s), elements=entries)) for s in shapes]


@settings(max_examples=250)
@given(small_equations())
def test_every_answer_comes_with_its_proof(data):
    A, B, C = data
    equation = sr.PolynomialSylvester(A, B)
    answers = equation.solvability(C)
    assert any(Z.any() for Z in answers.null_vector)
    assert solves(A, B, 0 * C, *answers.null_vector)
    assert criteria.wimmer08_condition_3_3(A, B, C).holds == answers.solvable
    for method in METHODS:
        if answers.solvable:
            assert solves(A, B, C, *equation.solve(C, method))
        else:
            with pytest.raises(sr.InconsistentEquationError):
                equation.solve(C, method)
    if not answers.solvable_for_every_rhs:
        u, v, d = answers.left_null_vector
        assert divides(d, times(u, A)) and divides(d, times(B, v))
        assert not divides(d, times(v, u))
        assert divides(d, times(times(u, C), v)) == answers.solvable


@pytest.mark.parametrize("method", METHODS)
def test_six_by_six_cubics_with_a_common_factor(method):
    rng = np.random.default_rng(0)
    F, P, Q, X, Y = (rng.integers(-9, 10, (k, 6, 6)) for k in (2, 3, 3, 1, 1))
    A, B = times(F, P), times(Q, F)
    C, equation = times(A, X) - times(Y, B), sr.PolynomialSylvester(A, B)
    assert solves(A, B, C, *equation.solve(C, method))
    C[0, 0, 0] += 1
    with pytest.raises(sr.InconsistentEquationError):
        equation.solve(C, method)


@pytest.mark.parametrize("dtype", ["float32", "float64", "complex64", "complex128"])
@pytest.mark.parametrize("size, degree", [(1, 2), ((2, 3), 3), (4, 2)])
@pytest.mark.parametrize("name", FAMILIES)
def test_floating_point_agrees_with_exact_arithmetic(name, size, degree, dtype):
    problem = families.generate(name, "polynomial", size, dtype=dtype, degree=degree)
    equation, C, tags = problem.equation, problem.rhs, families.get(name).tags
    answers = equation.solvability(C)
    assert answers.solvable == ("polynomial-solution" in tags)
    assert answers.solvable_for_every_rhs == ("coprime" in tags)
    if answers.solvable:
        X, Y = equation.solve(C)
        assert X.dtype == Y.dtype == dtype
        assert equation.residual((X, Y), C) <= 15 * np.finfo(dtype).eps
    else:
        with pytest.raises(sr.InconsistentEquationError):
            equation.solve(C)
        W, size = answers.witness, np.linalg.norm(answers.witness)
        image = equation.apply([np.ones((1, *C.shape[1:]))] * 2)
        assert abs(np.vdot(W[: len(image)], image)) < 1e-9 * size
        assert abs(np.vdot(W[: len(C)], C)) > 1e-3 * size


@pytest.mark.parametrize("dtype", ["float64", "complex128"])
@pytest.mark.parametrize("name", FAMILIES)
def test_the_tags_of_the_families(name, dtype):
    for size in (1, (3, 2)):
        assert not families.failing_tags(families.generate(name, "polynomial", size, dtype=dtype))


def test_the_oracle_agrees_where_the_low_degree_solution_is_unique():
    problem = families.generate("polynomial-random", "polynomial", 2)
    precise = sr.oracle.solve(problem.equation, problem.rhs, dps=30)
    for Z, reference in zip(problem.equation.solve(problem.rhs), precise, strict=True):
        assert isinstance(reference[0], mpmath.matrix)
        np.testing.assert_allclose(Z, np.array([M.tolist() for M in reference], float), rtol=1e-10)


@pytest.mark.parametrize("a, b, c", [(1e150, 1e150, 1e-150), (1e-150, 1e150, 1), (1, 1, 1e300)])
def test_scaling_changes_only_the_scale(a, b, c):
    A, B, C = np.random.default_rng(1).standard_normal((3, 3, 2, 2))
    X, Y = sr.PolynomialSylvester(A, B).solve(C)
    equation = sr.PolynomialSylvester(a * A, b * B)
    scaled = equation.solve(c * C)
    np.testing.assert_allclose(scaled[0] * a / c, X, rtol=1e-10)
    np.testing.assert_allclose(scaled[1] * b / c, Y, rtol=1e-10)
    assert equation.residual(scaled, c * C) < 1e-15
    assert equation.solvability().solvable_for_every_rhs


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_the_unit_of_s_does_not_matter(unit):
    A, B = with_roots(unit, 2 * unit, 3 * unit), with_roots(-unit, -2 * unit, 4 * unit)
    equation = sr.PolynomialSylvester(A, B)
    for Z, exact in zip(equation.solve(1.0), equation.solve(1.0, exact=True), strict=True):
        np.testing.assert_allclose(Z, exact.astype(float), rtol=1e-10)
    with pytest.raises(sr.InconsistentEquationError):
        sr.PolynomialSylvester(A, with_roots(unit, -2 * unit, 4 * unit)).solve(1.0)


def test_a_power_series_does_not_pass_for_a_solution():
    """Degree 15 of the series of 1/(s - 10) would leave a residual of 1e-16."""
    A = np.zeros((9, 3, 3))
    A[:2, 0, 0], A[0, 1, 1], A[::8, 2, 2] = (-10, 1), 1, (1, 1)
    with pytest.raises(sr.InconsistentEquationError, match="10"):
        sr.PolynomialSylvester(A, with_roots(10.0)).solve(np.ones((3, 1)))


@pytest.mark.parametrize("root", [1e2, 1e3, 1e4, 1e6])
def test_a_large_common_root_is_never_overlooked(root):
    equation = sr.PolynomialSylvester(with_roots(root, 1, -1), with_roots(root, 2, -0.5))
    with pytest.raises((sr.InconsistentEquationError, sr.IllConditionedWarning)):
        equation.solve(1.0)
    assert not equation.solvability(1.0).solvable


def test_a_unimodular_coefficient_needs_higher_degrees():
    A = np.array([np.eye(4), np.eye(4, k=1)])
    equation, C = sr.PolynomialSylvester(A, A.swapaxes(1, 2)), np.ones((4, 4))
    assert equation.residual(equation.solve(C), C) < 1e-15


def test_nearly_common_roots_warn():
    equation = sr.PolynomialSylvester(with_roots(1.0), with_roots(1 + 1e-13))
    with pytest.warns(sr.IllConditionedWarning, match="near s = 1"):
        equation.solve(1.0)
    assert equation.solvability(1.0).solvable is None
    assert equation.solvability(1.0, exact=True).solvable
    with warnings.catch_warnings(action="error"):
        sr.PolynomialSylvester(with_roots(1.0), with_roots(1 + 1e-7)).solve(1.0)


def test_residual_and_backward_error_of_a_wrong_answer():
    equation = sr.PolynomialSylvester(2, 3)
    assert equation.residual((5, 1), 6) == pytest.approx(1 / 13)
    assert equation.backward_error((5, 1), 6) == pytest.approx(1 / np.sqrt(100 + 9 + 36))
    assert equation.residual((0, 0), 6) == np.inf


def test_small_integer_types_do_not_wrap_around():
    big = scalar(2**62, 1)
    assert sr.PolynomialSylvester(big, np.uint8(200)).apply((big, 0))[0, 0, 0] == 2**124


@pytest.mark.parametrize("dtype", [int, float])
def test_empty(dtype):
    equation = sr.PolynomialSylvester(np.zeros((2, 0, 0), dtype), np.ones((2, 2, 2), dtype))
    C = np.zeros((3, 0, 2), dtype)
    X, Y = equation.solve(C)
    assert X.shape == Y.shape == equation.apply((X, Y)).shape == (1, 0, 2)
    assert equation.residual((X, Y), C) == 0
    assert equation.solvability(C).unique


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: sr.PolynomialSylvester([1, 2], 1), r"A must have shape \(degree"),
        (lambda: sr.PolynomialSylvester(1, np.nan), "B must be finite"),
        (lambda: sr.PolynomialSylvester(1, 1).solve(np.eye(2)), r"C must have shape \(degree"),
        (lambda: sr.PolynomialSylvester(1, 1).solve(1, "qr"), "auto, .*kronecker, smith"),
        (lambda: sr.PolynomialSylvester(1, 1).solve(1.0, "smith"), "exact=True"),
        (lambda: sr.PolynomialSylvester(1, 1).apply(np.eye(2)), "pair"),
        (lambda: sr.PolynomialSylvester(0.0, 1).solve(1), "A must be square, with"),
        (lambda: sr.PolynomialSylvester(1e-30, 1e-30).solve(1e300), "overflows"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("dtype", [int, float])
def test_large_systems_are_refused_at_once(dtype):
    P = np.random.default_rng(0).integers(-9, 10, (4, 80, 80)).astype(dtype)
    with pytest.raises(sr.MemoryLimitError):
        sr.PolynomialSylvester(P, P).solve(P, "kronecker")
