"""Small eigenvalues keep their digits, in matrices whose entries span many orders of magnitude."""

import mpmath
import numpy as np
import pytest
import scipy.linalg

import sylvref as sr
from sylvref._linalg.kernels import _bindings
from sylvref._linalg.pencils import qz
from sylvref._linalg.periodic import periodic_qz
from sylvref._linalg.schur import schur


def block_eigenvalues(numerators, denominators=()):
    """Those of N₀·D₀⁻¹·N₁·D₁⁻¹, from the diagonal blocks, in multiple precision."""
    n, eigenvalues, i = len(numerators[0]), [], 0
    while i < n:
        order = 1 + bool(i + 1 < n and numerators[0][i + 1, i])
        with mpmath.workdps(400):
            product = mpmath.eye(order)
            for k, N in enumerate(numerators):
                product *= mpmath.matrix(N[i : i + order, i : i + order].tolist())
                if denominators:
                    D = denominators[k][i : i + order, i : i + order]
                    product *= mpmath.matrix(D.tolist()) ** -1
            mean = sum(product[k, k] for k in range(order)) / order
            root = mpmath.sqrt(mean**2 - mpmath.det(product)) if order == 2 else 0
            eigenvalues += [complex(mean + root), complex(mean - root)][:order]
        i += order
    return np.array(eigenvalues)


def by_schur(M):
    return block_eigenvalues([schur(M)[0]])


def by_qz(M):
    S, T = np.array(M, order="F"), np.eye(len(M), dtype=M.dtype, order="F")
    _bindings.qz(S, T)  # `qz` would see that T is the identity
    return block_eigenvalues([S], [T])


def by_periodic_qz(M):
    form = periodic_qz(np.asfortranarray(M), *3 * [np.eye(len(M), dtype=M.dtype, order="F")])
    return block_eigenvalues([form.TA, form.TB], [form.TD, form.TC])


def worst_relative_error(computed, exact):
    return max(np.abs(computed - value).min() / abs(value) for value in exact)


def butterworth(order, frequency):
    angles = np.pi * (2 * np.arange(order) + order + 1) / (2 * order)
    return 2 * np.pi * frequency * np.exp(1j * angles)


def ahues_tisseur():
    """Of the kind in LAPACK Working Note 122: the classical test deflates both subdiagonals."""
    M = np.array([[1, 1e8, 0], [1e-16, 1 + 1e-4, 1e8], [0, 1e-16, 1 + 2e-4]])
    with mpmath.workdps(60):
        return M, [complex(value) for value in mpmath.eig(mpmath.matrix(M.tolist()), right=False)]


@pytest.mark.parametrize("eigenvalues", [by_schur, by_qz, by_periodic_qz])
@pytest.mark.parametrize("order", [3, 6, 7, 8])
def test_companion_matrices_fare_as_with_lapack(order, eigenvalues):
    """Without balancing, the digits of either vary widely with the frequency, so take medians."""
    ours, theirs = [], []
    for frequency in np.geomspace(100, 1e4, 161):
        roots = butterworth(order, frequency)
        M = scipy.linalg.companion(np.poly(roots).real)
        ours.append(worst_relative_error(eigenvalues(M), roots))
        theirs.append(worst_relative_error(block_eigenvalues([scipy.linalg.schur(M)[0]]), roots))
    assert np.median(ours) <= 10 * np.median(theirs) + 1e-11
    assert max(ours) <= 10 * max(theirs) + 1e-11
    assert eigenvalues is by_periodic_qz or max(ours) < 1e-10


@pytest.mark.parametrize("eigenvalues", [by_schur, by_qz, by_periodic_qz])
def test_a_tiny_subdiagonal_that_moves_an_eigenvalue_is_kept(eigenvalues):
    M, exact = ahues_tisseur()
    assert worst_relative_error(M.diagonal(), exact) > 1e-5
    assert worst_relative_error(eigenvalues(M), exact) < 1e-13


@pytest.mark.parametrize("eigenvalues", [by_schur, by_qz, by_periodic_qz])
@pytest.mark.parametrize("n", [12, 140])  # the second has early deflation
def test_a_graded_matrix_keeps_its_determinant(n, eigenvalues):
    rng = np.random.default_rng(n)
    M = np.triu(rng.standard_normal((n, n)), -1) / 4 + 2 * np.eye(n)
    scales = 2.0 ** -np.round(np.linspace(0, 150, n))
    logarithm = np.linalg.slogdet(M)[1] + 2 * np.log(scales).sum()
    computed = eigenvalues(scales[:, None] * M * scales)
    assert np.log(np.abs(computed)).sum() == pytest.approx(logarithm, abs=1e-9)


def test_a_stiff_pencil_has_no_false_infinite_eigenvalue():
    A, E = np.array([[2.0, 1, 0], [1, 2, 1], [0, 1, 2]]), np.diag([1e-20, 1, 1])
    S, T, *_ = qz(A, E)
    assert worst_relative_error(block_eigenvalues([S], [T]), [2e20]) < 1e-13


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex64, np.complex128])
@pytest.mark.parametrize("n", [2, 3, 8, 35])
def test_a_subnormal_eigenvalue_does_not_spoil_a_triangular_solve(n, dtype):
    """Blocks of order 1 and spare lanes are padded, and the padding must not divide by it."""
    S = np.asfortranarray(np.triu(np.ones((n, n), dtype)))
    S[np.arange(1, n), np.arange(1, n)] = np.finfo(dtype).smallest_subnormal * 4
    S[:-1] /= n
    T = np.asfortranarray(np.eye(3, dtype=dtype) + np.eye(3, k=1, dtype=dtype) / 4)
    for left, right in ((S, T), (T, S)):
        W = np.ones((len(left), len(right)), dtype, order="F")
        terms = [(0, 0, left, None), (0, 0, None, right)]
        _bindings.solve_triangular(terms, [W], False, True, 1e-20)
        assert np.abs(left @ W + W @ right.T - 1).max() <= 30 * np.finfo(dtype).eps


def test_equations_with_subnormal_eigenvalues_are_solved():
    X = sr.solve_sylvester([[1, 1], [0, 1e-310]], [[1]], [[1], [1]])
    assert X.tolist() == [[0], [1]]
    A, B = np.ones((8, 8), np.complex64), (np.eye(8) + np.eye(8, k=1) / 4).astype(np.complex64)
    assert np.allclose(sr.solve_sylvester(A, B, A @ A + A @ B), A, atol=1e-5)
