from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import sylvref as sr
from sylvref import closed_forms

SWAP = np.eye(3, dtype=int)[[1, 0, 2]]
MAPS = [sr.Involution(t, c, T) for t in (False, True) for c in (False, True) for T in (None, SWAP)]
TRANSPOSE = sr.Involution(transpose=True)


def gaussian_integers(rng):
    real, imag = rng.integers(-4, 5, (2, 3, 3)).astype(object)
    return real + imag * sr.GaussianRational(0, 1)


@pytest.mark.parametrize("alternative", [False, True])
@pytest.mark.parametrize("singular", ["", "A", "B"])
@pytest.mark.parametrize("f", MAPS, ids=repr)
def test_the_planted_solution_comes_back(f, singular, alternative):
    rng = np.random.default_rng(0)
    A, B, X = (gaussian_integers(rng) for _ in range(3))
    if singular:
        {"A": A, "B": B}[singular][0] = 0
    C = A @ X + f(X) @ B
    assert (closed_forms.solve(A, B, C, f, alternative=alternative) == X).all()
    rounded = closed_forms.solve(A.astype(complex), B, C, f, alternative=alternative)
    np.testing.assert_allclose(rounded, X.astype(complex), atol=1e-10)


@pytest.mark.parametrize("f", [sr.Involution(), TRANSPOSE], ids=repr)
class TestBothTheorems:
    @pytest.mark.parametrize("one", [1, 1.0])
    def test_the_condition_is_only_sufficient(self, f, one):
        with pytest.raises(np.linalg.LinAlgError, match=r"Theorem 2\.2 fails"):
            closed_forms.solve(one, one, one, f)

    def test_lost_digits_are_reported(self, f):
        with pytest.warns(sr.IllConditionedWarning, match="residual"):
            closed_forms.solve(*np.random.default_rng(0).standard_normal((3, 40, 40)), f)

    def test_scale_type_and_empty(self, f):
        assert closed_forms.solve(3e150, 1e150, 1e-150, f) * 1e300 == pytest.approx(0.25)
        assert closed_forms.solve(*np.float32([3, 1, 1]), f).dtype == np.float32
        for dtype in (int, float):
            assert closed_forms.solve(*np.zeros((3, 0, 0), dtype), f).shape == (0, 0)


@settings(max_examples=60)
@given(arrays(np.int64, (2, 3, 3), elements=st.sampled_from([0, 0, 1, -1, 2]), fill=st.nothing()))
def test_expansion_and_determinant(pencil):
    D, E = pencil
    z = sympy.Symbol("z")
    determinant = (sympy.Matrix(D) - z * sympy.Matrix(E)).det().expand()
    p = [determinant.coeff(z, k) for k in range(4)]
    assert closed_forms.relative_characteristic_polynomial(D, E).tolist() == p
    rounded = closed_forms.relative_characteristic_polynomial(D * 1.0, E)
    np.testing.assert_allclose(rounded, np.array(p, float), atol=1e-12)
    if determinant == 0:
        with pytest.raises(np.linalg.LinAlgError, match="singular"):
            closed_forms.laurent_coefficients(D, E, 2)
        return
    U = closed_forms.laurent_coefficients(D, E, 6)
    assert U[min(U)].any() and list(U) == list(range(min(U), 7))
    for k in U:  # the powers of λ in (D - λE) Σ U[k] λ^(-k-1) = I
        assert (D @ U.get(k - 1, 0 * D) - E @ U[k] == np.eye(3, dtype=int) * (k == 0)).all()
    floating = closed_forms.laurent_coefficients(D * 1.0, E, 2)
    for k, M in floating.items():
        np.testing.assert_allclose(M, U[k].astype(float), atol=1e-10)


def test_bad_input():
    with pytest.raises(ValueError, match="B must"):
        closed_forms.solve(np.eye(2), np.eye(3), np.eye(2))
    with pytest.raises(ValueError, match="Involution"):
        closed_forms.solve(1, Fraction(1, 2), 1, "T")
    with pytest.raises(ValueError, match="last"):
        closed_forms.laurent_coefficients(1, 1, -1)
