"""The compiled path for small equations gives what the general path gives, or leaves it to that."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import sylvref as sr
from sylvref._kinds import factorization
from sylvref._linalg.kernels.small._small import frozen_copy
from sylvref._solvers import small

from .judge import (
    COUPLED,
    DTYPES,
    GENERALIZED,
    HERMITIANS,
    PROMISE,
    STARS,
    SYLVESTER,
    blockwise,
    distance,
    each_form,
    flat,
    noise,
    random_problem,
)
from .units import PATTERNS, in_other_units

SERVED = [SYLVESTER, GENERALIZED, COUPLED, *STARS, *HERMITIANS]
DROP_INS = [sr.solve_sylvester, sr.solve_continuous_lyapunov, sr.solve_discrete_lyapunov]


@pytest.fixture
def no_general_path(monkeypatch):
    monkeypatch.setattr(factorization, "Verified", lambda *_: pytest.fail("it was declined"))


def outcome(solve):
    """The solution or None, and the words of any error or warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return solve(), [str(warning.message) for warning in caught]
        except np.linalg.LinAlgError as error:
            return None, [repr(error)]


@pytest.mark.parametrize(
    "kind", ["sylvester", "generalized", "coupled", "star", "lyapunov", "stein"]
)
def test_both_paths_agree_on_every_family(kind, monkeypatch):
    served = 0
    for seed, (name, variant) in enumerate(sr.families.combinations(kind, 4)):
        for dtype in (DTYPES[seed % 4], "float64"):
            problem = sr.families.generate(name, kind, 4, variant=variant, dtype=dtype, seed=seed)
            for case in (problem, sr.families.change_units(problem, 1e4, seed=seed)):
                equation, rhs = case.equation, case.rhs
                X, words = outcome(lambda: equation.solve(rhs))  # noqa: B023
                served += small.factor(equation._structure, equation._structure.dtype) is not None
                with monkeypatch.context() as patch:
                    patch.setattr(small, "path_for", lambda *_: None)
                    expected, expected_words = outcome(lambda: equation.solve(rhs))  # noqa: B023
                assert words == expected_words, name
                if expected is not None and not np.array_equal(X, expected):
                    X, expected = np.asarray(X), np.asarray(expected)
                    assert (X.dtype, X.shape) == (expected.dtype, expected.shape)
                    bound = 2 * PROMISE * np.finfo(dtype).eps * problem.equation.condition()
                    units = 1 if case is problem else np.asarray(case.units)
                    assert distance(X / units, expected / units) < bound, name
    assert served > 20


@pytest.mark.usefixtures("no_general_path")
@pytest.mark.parametrize("dtype", DTYPES)
@each_form(SERVED)
def test_ordinary_equations_never_leave_it(form, dtype):
    span = 1e12 if np.finfo(dtype).bits == 64 else 1e3
    for seed, (m, n) in enumerate([(1, 1), (2, 3), (7, 4), (20, 23), (small.LARGEST_PENCIL, 45)]):
        for pattern in ("full", "triangular", "cascade"):
            problem = random_problem(form, m, n, dtype, seed).map(PATTERNS[pattern])
            X = problem.random_unknown(dtype)
            rhs = blockwise(lambda C: C.astype(dtype), problem.lhs(X))
            factored = problem.equation().factor()
            assert distance(factored.solve(rhs), X) < 50 * np.finfo(dtype).eps
            assert np.array_equal(factored.solve(rhs), problem.equation().solve(rhs, "schur"))
            Y = factored.solve_adjoint(X)
            assert np.vdot(flat(Y), flat(rhs)).real == pytest.approx(np.vdot(X, X).real, rel=1e-4)
        problem = random_problem(form, m, n, dtype)
        rhs = blockwise(lambda C: C.astype(dtype), problem.lhs(X))
        changed, rhs, back = in_other_units(problem, rhs, seed, span)
        found = changed.equation().solve(rhs)
        assert distance(back(found), X) < 50 * np.finfo(dtype).eps
        assert changed.map(np.complex128).ratio(found, rhs) <= PROMISE


@pytest.mark.usefixtures("no_general_path")
def test_it_takes_models_in_their_own_units():
    w = 2000 * np.pi
    X = sr.solve_lyapunov(np.array([[0, 1], [-(w**2), -w / 1000]]), -np.diag([0.0, 1]))
    assert X.diagonal() == pytest.approx([500 / w**3, 500 / w], rel=1e-12, abs=0)


@pytest.mark.usefixtures("no_general_path")
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("scalars", [(0,), (2,), (1, 2), (2, 3), (0, 2, 3)])
@each_form([GENERALIZED, COUPLED])
def test_a_multiple_of_the_identity_may_stand_anywhere_in_a_pencil(form, scalars, dtype):
    problem = random_problem(form, 5, 4, dtype)
    matrices = [
        (M[0, 0] * np.eye(len(M))).astype(dtype) if k in scalars else M
        for k, M in enumerate(problem.coefficients)
    ]
    problem = replace(problem, coefficients=tuple(matrices))
    X, factored = problem.random_unknown(dtype), problem.equation().factor()
    rhs = blockwise(lambda C: C.astype(dtype), problem.lhs(X))
    assert distance(factored.solve(rhs), X) < 50 * np.finfo(dtype).eps
    Y = factored.solve_adjoint(X)
    assert np.vdot(flat(Y), flat(rhs)).real == pytest.approx(np.vdot(X, X).real, rel=1e-4)


@pytest.mark.usefixtures("no_general_path")
@pytest.mark.parametrize(
    "powers", [(60, 0, 0, 0), (0, -70, 0, 0), (0, 0, 50, -50), (9, 40, -30, 3)]
)
def test_each_coupled_equation_and_unknown_may_have_units_of_its_own(powers):
    first, second, x, y = (2.0**power for power in powers)
    problem = random_problem(COUPLED, 4, 3)
    (A1, B1, A2, B2), (X, Y) = problem.coefficients, problem.random_unknown()
    C1, C2 = problem.lhs((X, Y))
    equation = sr.CoupledSylvester(first * x * A1, first * y * B1, second * x * A2, second * y * B2)
    found = equation.solve((first * C1, second * C2))
    assert distance((x * found[0], y * found[1]), (X, Y)) < 1e-14


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("shape", [(0, 3), (1, 1), (3, 2), (70, 33)])
def test_a_coefficient_is_copied_from_any_layout(shape, dtype):
    M = noise(np.random.default_rng(0), shape, dtype)
    views = [M, np.asfortranarray(M), M[::-1, ::2], np.broadcast_to(M[:, :1], shape)]
    for view in views:
        copy = frozen_copy(view)
        assert np.array_equal(copy, view)
        assert (copy.dtype, copy.flags.f_contiguous, copy.flags.writeable) == (dtype, True, False)
        assert not np.shares_memory(copy, view)
    parts = M.view(M.real.dtype).reshape(-1)
    for place in {0, len(parts) // 2, len(parts) - 1} if M.size else ():
        for bad in (np.nan, np.inf, -np.inf):
            parts[place] = bad
            assert frozen_copy(M) is None
            assert frozen_copy(M.T) is None
        parts[place] = np.finfo(dtype).max
        assert frozen_copy(M) is not None


@pytest.mark.usefixtures("no_general_path")
@each_form([form for form in HERMITIANS if not form.descriptor])
def test_the_largest_order_is_solved(form):
    problem = random_problem(form, small.LARGEST_ORDER)
    X = problem.random_unknown()
    for expected in X, X + X.T:
        assert distance(problem.equation().solve(problem.lhs(expected)), expected) < 1e-13


def test_the_route_names_the_decompositions_that_were_made():
    for n, is_quotient in (small.LARGEST_PENCIL, False), (small.LARGEST_PENCIL + 1, True):
        route = random_problem(GENERALIZED, n).equation().factor().route
        assert ("quotient" in route) == is_quotient


def stack_for(solve, count, n, dtype=float):
    rng = np.random.default_rng(0)
    a = (noise(rng, (count, n, n), dtype) / (4 * n) - np.eye(n) / 2).astype(dtype)
    return (a, a[::-1], noise(rng, a.shape, dtype)) if solve is sr.solve_sylvester else (a, a @ a)


@pytest.mark.usefixtures("no_general_path")
@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("solve", DROP_INS)
def test_a_stack_on_several_threads_is_its_equations_one_by_one(solve, dtype):
    given = stack_for(solve, 700, 8, dtype)
    with threadpool_limits(2):
        X = solve(*given)
    assert np.array_equal(X, [solve(*one) for one in zip(*given, strict=True)])
    shared = solve(*(M[0] for M in given[:-1]), given[-1][:9])
    assert np.array_equal(shared, [solve(*(M[0] for M in given[:-1]), q) for q in given[-1][:9]])


@pytest.mark.parametrize("solve", DROP_INS)
def test_trouble_in_a_stack_is_named_by_its_index(solve):
    *coefficients, q = (M.reshape(3, 4, 2, 2).copy() for M in stack_for(solve, 12, 2))
    edge = 1.0 if solve is sr.solve_discrete_lyapunov else 0.0
    for M in coefficients:
        M[1, 2] = np.diag([edge - max(edge * 2e-15, 1e-20), 0.5])
    with pytest.warns(sr.IllConditionedWarning, match=r"batch index \(1, 2\)") as caught:
        X = solve(*coefficients, q)
    assert [warning.filename for warning in caught] == [__file__]
    assert np.array_equal(X[2, 3], solve(*(M[2, 3] for M in (*coefficients, q))))
    for M in coefficients:
        M[0, 1] = np.diag([edge, 0.5])
    with pytest.raises(sr.SingularEquationError) as error:
        solve(*coefficients, q)
    assert "batch index (0, 1)" in str(error.value)


@pytest.mark.parametrize("solve", DROP_INS)
def test_any_layout_is_read_and_none_is_written(solve):
    given = [M[0] for M in stack_for(solve, 1, 3)]
    expected = solve(*given)

    def unaligned(M):
        copy = np.ndarray(M.shape, M.dtype, bytearray(M.nbytes + 1), offset=1)
        copy[:] = M
        return copy

    layouts = [
        unaligned,
        np.asfortranarray,
        lambda M: np.ma.array(M),
        lambda M: M[::-1, ::-1].copy()[::-1, ::-1],
        lambda M: M.astype(M.dtype.newbyteorder()),
    ]
    for layout in layouts:
        changed = list(map(layout, given))
        assert np.array_equal(solve(*changed), expected)
        assert all(map(np.array_equal, changed, given))
    for bad in (np.nan, np.inf):
        for k in range(len(given)):
            with pytest.raises(ValueError, match="must be finite"):
                solve(*(np.where(np.eye(3) * (i == k), bad, M) for i, M in enumerate(given)))


def test_threads_share_small_factors():
    problem = random_problem(HERMITIANS[1], 9)
    factored, rhs = problem.equation().factor(), [problem.random_rhs(seed=k) for k in range(64)]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda C: (factored.solve(C), factored.solve_adjoint(C)), rhs))
    assert np.array_equal(found, [(factored.solve(C), factored.solve_adjoint(C)) for C in rhs])
