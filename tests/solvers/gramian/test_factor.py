import tracemalloc
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from numpy.linalg import LinAlgError

import sylvref as sr
from sylvref._solvers.gramian.decomposition import find_cascade
from sylvref._solvers.gramian.units import System

from .systems import MODELS, Model, U, entry_error, gaussian, relative_residual, rounded

BOTH_TIMES = pytest.mark.parametrize("discrete", [False, True])
WITH_AND_WITHOUT_E = pytest.mark.parametrize("descriptor", [False, True])


@BOTH_TIMES
@WITH_AND_WITHOUT_E
@pytest.mark.parametrize("dtype", "fdFD")
@pytest.mark.parametrize(("n", "m"), [(1, 1), (4, 1), (4, 9)])
def test_agrees_with_the_oracle(n, m, dtype, descriptor, discrete):
    model = gaussian(n, m, discrete=discrete, descriptor=descriptor, dtype=dtype)
    L = model.factor()
    assert L.dtype == dtype
    assert L.shape == (n, n)
    assert not np.triu(L, 1).any()
    assert (L.diagonal() == abs(L.diagonal())).all()
    assert entry_error(L, rounded(model.exact_gramian())) < 100 * np.finfo(dtype).eps


@BOTH_TIMES
@WITH_AND_WITHOUT_E
@pytest.mark.parametrize(("m", "rank"), [(2, 2), (50, 3), (200, 80)])
def test_larger_systems_with_inputs_of_any_rank(m, rank, descriptor, discrete):
    model = gaussian(80, m, discrete=discrete, descriptor=descriptor)
    model = model._replace(B=model.B[:, :rank] @ model.C[:, :rank].T)
    assert relative_residual(model, model.factor()) < 100 * U


@pytest.mark.parametrize("name", MODELS)
def test_models_keep_their_digits_in_any_units(name):
    for model in (MODELS[name], MODELS[name].dual()):
        X = rounded(model.exact_gramian())
        assert entry_error(model.factor(), X) < 1e-11
        for seed in range(2):
            states, equations = 2.0 ** np.random.default_rng(seed).integers(-40, 41, (2, len(X)))
            L = model.in_units(states, equations).factor()
            assert entry_error(states[:, None] * L, X) < 1e-11


@BOTH_TIMES
def test_refinement_with_many_inputs(discrete):
    """Powers of two and a Hadamard matrix keep every entry exact, so X has a closed form."""
    n = 64
    H, B = scipy.linalg.hadamard(n) / 8, np.random.default_rng(0).integers(-9, 9, (n, 40))
    margins = np.r_[2.0**-36, np.arange(1, n) / n]
    sums = np.add.outer(margins, margins) - discrete * np.outer(margins, margins)
    model = Model(H * (discrete - margins) @ H, H @ B, B.T, None, discrete)
    assert entry_error(model.factor(), H @ (B @ B.T / sums) @ H) < 1e-13


def test_noise_in_a_does_not_make_e_look_singular():
    A = np.outer([0.12, 0, 0.92, 0.32], [0, 1, 0, -0.25]) + 1e-32 * gaussian(4, 1).A
    E = np.array(
        [[0.6, 0, 0.07, 0], [0, 0.5, 0, 0.24], [1e-21, 0.35, 0.5, 0], [-0.05, 0, 0.2, 0.5]]
    )
    model = Model(A / 2, np.ones((4, 1)), np.ones((1, 4)), E, True)
    X = rounded(model.exact_gramian())
    for seed in range(4):
        states, equations = 2.0 ** np.random.default_rng(seed).integers(-40, 41, (2, 4))
        assert entry_error(states[:, None] * model.in_units(states, equations).factor(), X) < 1e-11


def test_a_filter_has_its_known_noise_gain():
    model, w = MODELS["analog filter"], 2 * np.pi * 2000
    gain = np.sum((model.C @ model.factor()) ** 2)
    assert gain == pytest.approx(w / (16 * np.sin(np.pi / 16)), rel=1e-12)


@BOTH_TIMES
@WITH_AND_WITHOUT_E
def test_uncontrollable_directions_are_zero_to_the_last_digit(descriptor, discrete):
    """Factoring X would leave 1e-8 here."""
    rng, (A, B, C, _, _) = np.random.default_rng(1), gaussian(3, 1, discrete=discrete)
    Q, P = np.linalg.qr(rng.standard_normal((2, 6, 6)))[0]
    P = P if descriptor else Q
    A = P @ np.block([[A, np.ones((3, 3))], [0 * A, A / 2]]) @ Q.T
    L = Model(A, P[:, :3] @ B, C, P @ Q.T if descriptor else None, discrete).factor()
    assert np.linalg.norm(Q[:, 3:].T @ L) < 1e-14 * np.linalg.norm(L)


@pytest.mark.parametrize("n", [5, 100])
def test_states_behind_a_cancellation_raise_no_alarm(n):
    """The difference of two equal states drives a chain, which feeds back to both."""
    A = np.eye(n, k=1) / 2 + np.eye(n, k=-1) - 3 * np.eye(n)
    A[:3, :3] = [[-2, 1, 1], [1, -2, 1], [1, -1, -3]]
    expected = np.zeros((n, n))
    expected[:2, :2] = 0.5
    L = sr.Lyapunov(A).gramian_factor(np.arange(n) < 2)
    np.testing.assert_allclose(L @ L.T, expected, atol=1e-14)


def test_states_that_no_input_reaches_are_exactly_zero():
    model, order = MODELS["quiet states"], [2, 0, 3, 1]
    L = sr.Stein(model.A[np.ix_(order, order)]).gramian_factor([1, 0, 1, 0])
    assert L.any(axis=1).tolist() == [True, False, True, False]


def test_a_long_chain_keeps_the_digits_of_its_quiet_states():
    n = 150
    A = np.eye(n, k=1) + np.eye(n, k=-1) - 4 * np.eye(n)
    # The judge works in units that make the states about equally loud.
    L, sizes = (
        sr.Lyapunov(A).gramian_factor(np.eye(n, 1))[:60],
        2.0 ** -np.round(1.9 * np.arange(n)),
    )
    X = sr.Lyapunov(A * sizes / sizes[:, None]).solve(-np.eye(n, 1) * np.eye(1, n), "accurate")
    assert entry_error(L / sizes[:60, None], X[:60, :60]) < 1e-11


def test_refinement_respects_the_memory_limit(monkeypatch):
    monkeypatch.setenv("SYLVREF_MEMORY_LIMIT", "1K")
    with pytest.warns(sr.IllConditionedWarning, match="memory limit"):
        MODELS["nearly unstable"].factor()


def test_a_shuffled_cascade_is_found():
    rng = np.random.default_rng(0)
    pattern = np.kron(np.triu(rng.random((9, 9)) < 0.3) | np.eye(9, dtype=bool), np.ones((2, 2)))
    shuffle = np.ix_(rng.permutation(18), rng.permutation(18))
    A = pattern[shuffle]
    equations, states, edges = find_cascade(System(A, np.eye(18)[shuffle], False))
    assert edges == list(range(0, 19, 2))
    assert not any(A[np.ix_(equations[b:], states[a:b])].any() for a, b in pairwise(edges))


@pytest.mark.parametrize("kind", [sr.Lyapunov, sr.Stein])
def test_empty_and_zero_input(kind):
    assert kind(np.zeros((0, 0))).gramian_factor(np.zeros((0, 3))).shape == (0, 0)
    for B in (np.zeros((2, 0)), np.zeros((2, 3))):
        assert kind([[-0.5, 0.5], [-0.5, 0]]).gramian_factor(B).tolist() == [[0, 0], [0, 0]]


def test_input_of_every_sort():
    assert sr.Lyapunov(-2).gramian_factor(6).tolist() == [[3]]
    assert sr.Lyapunov(Fraction(-1, 2)).gramian_factor([3, 4]).tolist() == [[5]]
    A, B = (
        scipy.sparse.csc_array(-2 * np.eye(2, dtype=np.int16)),
        np.array([[200], [200]], np.uint8),
    )
    np.testing.assert_allclose(sr.Lyapunov(A).gramian_factor(B), [[100, 0], [100, 0]], atol=1e-13)
    single = sr.Lyapunov(-np.eye(2, dtype=np.float32))
    assert single.gramian_factor(np.ones(2)).dtype == np.float64
    assert single.gramian_factor(np.ones(2, np.complex64)).dtype == np.complex64


def test_arguments_are_left_alone():
    model = gaussian(40, 40, descriptor=True)
    B = np.asfortranarray(model.B)
    equation = model.equation()
    equation.gramian_factor(B)
    assert all(map(np.array_equal, (equation.A, equation.E, B), (model.A, model.E, model.B)))


@pytest.mark.parametrize(
    ("B", "message"),
    [
        (np.ones((1, 2)), r"B must have 2 rows, as A does, but has shape \(1, 2\)"),
        (np.ones(3), "B must have 2 rows"),
        (np.ones((2, 2, 2)), "B must have 2 rows"),
        ([1, np.nan], "B must be finite"),
    ],
)
def test_bad_input_is_named(B, message):
    with pytest.raises(ValueError, match=message):
        sr.Lyapunov(-np.eye(2)).gramian_factor(B)


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        (sr.Lyapunov([[-1, 5], [0, 250]]), "A has the eigenvalue 250, which is not left of"),
        (sr.Lyapunov([[0, 0], [0, 0]]), "A has the eigenvalue 0,"),
        (sr.Lyapunov([[0, 1], [-4e12, 0]]), r"eigenvalue 0[+-]2e\+06i"),
        (sr.Lyapunov([[1, 2], [-2, 1]], 1e-3 * np.eye(2)), "A - λE has the eigenvalue 1000.2000i"),
        (sr.Stein([[0.5, 1], [0, -1.5]]), "eigenvalue -1.5, which is not inside the unit circle"),
        (sr.Stein([[1 + 1e-9, 0], [0, 0]]), r"eigenvalue 1 \(modulus 1.000000001\)"),
        (sr.Stein([[0, 2], [-2, 0]]), r"2i \(modulus 2\)"),
    ],
)
def test_an_unstable_system_names_its_eigenvalue(equation, message):
    for B in ([1, 1], [0, 0]):
        with pytest.raises(LinAlgError, match=f"not stable.*{message}"):
            equation.gramian_factor(B)


@pytest.mark.parametrize("kind", [sr.Lyapunov, sr.Stein])
@pytest.mark.parametrize(
    "E", [np.diag([1, 1, 0]), np.zeros((3, 3)), np.arange(9).reshape(3, 3) / 7, np.ones((3, 3))]
)
def test_a_singular_e_is_named(E, kind):
    with pytest.raises(LinAlgError, match="E is singular"):
        kind(gaussian(3, 1).A, E).gramian_factor(np.ones(3))


@pytest.mark.parametrize(
    "equation",
    [
        sr.Stein([[1 - 2.0**-52, 0], [0, 0.5]]),
        sr.Lyapunov([[-1e-17, 1], [-1, -1e-17]]),
    ],
)
def test_a_nearly_unstable_system_warns(equation):
    with pytest.warns(sr.IllConditionedWarning, match="nearly unstable.*eigenvalue") as caught:
        equation.gramian_factor([1, 1])
    assert caught[0].filename == __file__


@pytest.mark.parametrize("n", [3, 4, 5, 8, 13, 40])
def test_a_zero_eigenvalue_is_never_passed_in_silence(n):
    """The input misses the null vector of this Laplacian, so the computed factor looks harmless."""
    weights = np.random.default_rng(n).integers(1, 9, (n, n))
    A = weights - np.diag(weights.sum(axis=0))
    with pytest.raises((LinAlgError, sr.IllConditionedWarning), match="stable"):
        sr.Lyapunov(A).gramian_factor(np.eye(n)[0] - np.eye(n)[1])


@pytest.mark.parametrize("dtype", "dD")
@pytest.mark.parametrize("decades", [2, 12, 80])
def test_a_modal_system_keeps_the_digits_of_every_mode(decades, dtype):
    rng, speeds = np.random.default_rng(0), np.logspace(-decades, decades, 3)
    shapes = [[-0.01, 1], [-1, -0.01]], [[-3, 1], [2, -1]], [[0, 1], [-1, -0.5]]
    modes = [speed * np.array(shape, dtype) for speed, shape in zip(speeds, shapes, strict=True)]
    order = rng.permutation(7)
    A = scipy.linalg.block_diag(*modes, -1)[np.ix_(order, order)] * (1 + 1e-3j * (dtype == "D"))
    A, B = A if dtype == "D" else A.real, rng.integers(1, 9, (7, 2)) * 1.0
    X = rounded(sr.oracle.solve(sr.Lyapunov(A), -B @ B.T))
    assert entry_error(sr.Lyapunov(A).gramian_factor(B), X) < 1e-13


def test_slow_modes_that_are_known_exactly_raise_no_alarm():
    a = 1 - 2.0**-42
    L = sr.Stein(np.diag([a, a])).gramian_factor([1, 1])
    np.testing.assert_allclose(L[:, 0], ((1 - a) * (1 + a)) ** -0.5, rtol=1e-14)
    L = sr.Lyapunov(np.diag([-0.5, -0.5e-40])).gramian_factor(np.eye(2))
    np.testing.assert_allclose(L, np.diag([1, 1e20]), rtol=1e-14)


@pytest.mark.parametrize(
    ("a", "b", "e"),
    [(0, 1000, None), (0, -1000, None), (1020, 0, None), (-1000, 0, None), (900, 900, -900)],
)
def test_the_whole_range_of_exponents(a, b, e):
    model = gaussian(5, 2, descriptor=e is not None)
    E = None if e is None else np.ldexp(model.E, e)
    L = sr.Lyapunov(np.ldexp(model.A, a), E).gramian_factor(np.ldexp(model.B, b))
    np.testing.assert_allclose(np.ldexp(L, (a + (e or 0)) // 2 - b), model.factor(), atol=1e-13)


def test_inputs_at_both_ends_of_the_range():
    B = np.diag([1e250, 1e-250])
    np.testing.assert_allclose(sr.Lyapunov(-np.eye(2) / 2).gramian_factor(B), B, rtol=1e-14)


@pytest.mark.parametrize(("dtype", "large"), [("f", 1e30), ("d", 1e300)])
def test_overflow_raises_and_underflow_warns(dtype, large):
    huge, small = np.array([[[large]], [[1 / large]]], dtype)
    with pytest.raises(sr.SolutionOverflowError, match="Scale B down"):
        sr.Lyapunov(-small).gramian_factor(huge)
    with pytest.warns(sr.IllConditionedWarning, match="underflow"):
        sr.Lyapunov(-huge).gramian_factor(small)


@WITH_AND_WITHOUT_E
def test_memory_stays_under_20_n_squared_numbers(descriptor):
    model = gaussian(150, 150, descriptor=descriptor)
    model.factor()
    tracemalloc.start()
    try:
        model.factor()
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 20 * model.A.nbytes
