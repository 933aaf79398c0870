"""The exact matrices and polynomials, judged by SymPy."""

from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from sylvref import GaussianRational
from sylvref._exact import PRIME, Matrix, Polynomial, pencil_determinant

LAMBDA = sympy.Symbol("λ")
quick = settings(max_examples=40, deadline=None, derandomize=True)
small = st.integers(-2, 2)
numbers = st.one_of(
    small, st.builds(Fraction, small, st.integers(1, 3)), st.builds(GaussianRational, small, small)
)
polynomials = st.lists(numbers, max_size=4).map(Polynomial.from_coefficients)


def matrices(rows, columns):
    entries = st.lists(numbers, min_size=rows * columns, max_size=rows * columns)
    return entries.map(lambda x: np.array(x, dtype=object).reshape(rows, columns))


def symbolic(x):
    return sympy.Rational(x.real) + sympy.I * sympy.Rational(x.imag)


def sympy_matrix(array):
    return sympy.Matrix(*array.shape, [symbolic(x) for x in array.flat])


def sympy_polynomial(p):
    return sympy.Poly([symbolic(c) for c in p.coefficients()[::-1]], LAMBDA, domain="QQ_I")


@quick
@given(st.data(), st.integers(0, 4), st.integers(0, 3), st.integers(0, 4))
def test_rank_kernel_and_solve(data, rows, inner, columns):
    U, V = data.draw(matrices(rows, inner)), data.draw(matrices(inner, columns))
    M = Matrix.from_array(U) @ Matrix.from_array(V)
    assert np.array_equal(M.to_array(), U @ V)
    rank = sympy_matrix(U @ V).to_DM().rank()
    kernel, complement = M.split()
    assert M.rank() == rank == Matrix.from_array(U @ V, PRIME).rank()
    assert kernel.shape == (columns, columns - rank)
    assert not (M @ kernel).any()
    assert Matrix.block([[kernel, complement]]).is_invertible()
    b = Matrix.from_array(data.draw(matrices(rows, 1)))
    x = M.solve(b)
    assert M @ x == b if x is not None else Matrix.block([[M, b]]).rank() > rank


@quick
@given(st.data(), st.integers(0, 3), st.sampled_from([1, 10**30]))
def test_pencil_determinant(data, n, scale):
    A, B = data.draw(matrices(n, n)) * scale, data.draw(matrices(n, n))
    expected = (sympy_matrix(A) - LAMBDA * sympy_matrix(B)).det(method="berkowitz")
    found = pencil_determinant(Matrix.from_array(A), Matrix.from_array(B))
    assert sympy_polynomial(found) == sympy.Poly(expected, LAMBDA, domain="QQ_I")
    residue = pencil_determinant(Matrix.from_array(A, PRIME), Matrix.from_array(B, PRIME))
    assert residue == Polynomial.from_coefficients(found.coefficients(), PRIME)


@quick
@given(polynomials, polynomials, polynomials)
def test_gcd_and_division(p, q, common):
    p, q = p * common, q * common
    assert sympy_polynomial(p.gcd(q)) == sympy_polynomial(p).gcd(sympy_polynomial(q))
    if q:
        expected = sympy_polynomial(p).div(sympy_polynomial(q))
        assert tuple(map(sympy_polynomial, divmod(p, q))) == expected


def test_roots_tell_a_number_from_its_conjugate():
    product = Polynomial.from_coefficients([-2, 0, 1])
    for root in (1 - 2j, 1 - 2j, 3j, -3j):
        product *= Polynomial.from_coefficients([-root, 1])
    assert product.roots() == pytest.approx([-(2**0.5), -3j, 3j, 1 - 2j, 2**0.5])


def test_floats_are_read_as_the_rationals_they_are():
    entry = Matrix.from_array(np.array([[0.1 + 1e-300j]])).to_array()[0, 0]
    assert entry == GaussianRational(Fraction(0.1), Fraction(1e-300))
