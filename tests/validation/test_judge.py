"""The exact judge, against SymPy and against equations solved on paper."""

import ast
from dataclasses import astuple
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from sympy.polys.matrices import DomainMatrix

from sylvref.validation import _judge
from sylvref.validation._judge import adjoint, rank, verdicts


@given(
    arrays(
        complex,
        array_shapes(min_dims=2, max_dims=2, max_side=4),
        elements=st.sampled_from([0, 1, -1, 1j, -1j, 1 + 1j]),
    )
)
def test_rank_is_sympy_s(M):
    rows = [[int(z.real) + int(z.imag) * sympy.I for z in row] for row in M]
    assert rank(M) == DomainMatrix.from_Matrix(sympy.Matrix(rows)).rank()


def test_rank_is_exact_where_floating_point_is_not():
    tiny = Fraction(1, 10**40)
    assert rank(np.array([[1, 1], [1, 1 + tiny]], dtype=object)) == 2
    assert rank(np.array([[1, 2], [2, 1]]), modulus=3) == 1


@pytest.mark.parametrize("entry", [0.5, 2.0**60, np.nan])
def test_an_entry_that_may_have_been_rounded_is_refused(entry):
    with pytest.raises(ArithmeticError):
        rank(np.array([[entry]]))


@pytest.mark.parametrize(
    ("star", "c", "expected"),
    [
        ("T", 1j, (True, True, True, True, True)),
        ("H", 1, (False, False, False, True, False)),
        ("H", 1j, (False, False, False, False, False)),
    ],
)
def test_x_plus_its_adjoint(star, c, expected):
    found = verdicts(
        lambda X: X + adjoint(X, star), [(1, 1)], np.array([[c]]), conjugates=star == "H"
    )
    assert astuple(found) == expected


def test_too_many_unknowns_and_too_many_equations():
    assert astuple(verdicts(np.add, [(1, 1), (1, 1)]))[:3] == (False, True, False)
    assert astuple(verdicts(lambda X: (X, X), [(1, 1)]))[:3] == (False, False, True)


def test_the_judge_imports_nothing_of_ours():
    nodes = list(ast.walk(ast.parse(Path(_judge.__file__).read_text(encoding="utf-8"))))
    modules = [alias.name for n in nodes if isinstance(n, ast.Import) for alias in n.names]
    modules += ["." * n.level + (n.module or "") for n in nodes if isinstance(n, ast.ImportFrom)]
    assert [name for name in modules if name.startswith(("sylvref", "."))] == []
