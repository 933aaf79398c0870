"""What every verb of every kind accepts, and what it says to the rest."""

import re
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
import sympy

import sylvref as sr

from .judge import (
    COUPLED,
    FORMS,
    ROUTES,
    blocks,
    blockwise,
    distance,
    each_form,
    one_sided,
    one_sided_rhs,
    random_problem,
)

CONTAINERS = {
    "list": np.ndarray.tolist,
    "tuple": lambda M: tuple(map(tuple, M.tolist())),
    "rows": list,
    "matrix": lambda M: M.view(np.matrix),
    "unmasked": np.ma.masked_array,
    "DataFrame": pd.DataFrame,
    "nullable DataFrame": lambda M: pd.DataFrame(M).astype("Int16"),
    "mixed DataFrame": lambda M: pd.DataFrame(M).astype({0: float}),
    "csr_array": scipy.sparse.csr_array,
    "coo_matrix": scipy.sparse.coo_matrix,
    "lil_array": scipy.sparse.lil_array,
    "objects": lambda M: M.astype(object),
    "fractions": lambda M: M * Fraction(1),
    "mpmath": lambda M: mpmath.matrix(M.tolist()),
    "sympy": sympy.Matrix,
    "longdouble": np.longdouble,
    "clongdouble": np.clongdouble,
    "uint64": np.uint64,
}


@pytest.mark.parametrize("container", CONTAINERS)
def test_every_verb_takes_every_container(container):
    wrap = CONTAINERS[container]
    for form in ROUTES:
        problem = random_problem(form, 3, 2).map(lambda M: np.int64(abs(4 * M)))
        X = blockwise(lambda M: np.int64(abs(4 * M)), problem.random_unknown())
        rhs = blockwise(np.int64, problem.lhs(X))
        T = problem.T if problem.T is None else wrap(problem.T)
        equation = replace(problem.map(wrap), T=T).equation()
        given_x, given_rhs = blockwise(wrap, X), blockwise(wrap, rhs)
        for solution in (equation.solve(given_rhs), equation.factor().solve(given_rhs)):
            assert type(blocks(solution)[0]) is np.ndarray
            assert distance(solution, X) < 1e-13
        assert distance(blockwise(np.complex128, equation.apply(given_x)), rhs) == 0
        assert equation.residual(given_x, given_rhs) == 0
        assert equation.backward_error(given_x, given_rhs) == 0


@pytest.mark.parametrize(
    ("given", "result"),
    [(int, "d"), (bool, "d"), (np.int8, "d"), (np.float16, "f"), (np.float32, "f"), (complex, "D")],
)
def test_scalars_and_their_types(given, result):
    X = sr.Sylvester(given(1), np.array(given(1))).solve([given(1)])
    assert (X.dtype, X.tolist()) == (result, [[0.5]])


def test_a_vector_is_oriented_by_the_equation():
    A = np.diag([1.0, 3])
    assert sr.Sylvester(A, 1).solve([2, 8]).tolist() == [[1], [2]]
    assert sr.Sylvester(1, A).solve(pd.Series([2, 8])).tolist() == [[1, 2]]


def test_repeated_sparse_entries_do_not_wrap_around():
    A = scipy.sparse.coo_array((np.uint8([200, 200]), ([0, 0], [0, 0])))
    assert sr.Sylvester(A, 0).A.tolist() == [[400]]


def test_large_integers_are_kept_exactly():
    assert sr.Sylvester([[2**63, -1], [0, 10**30]], 0).A.tolist() == [[2**63, -1], [0, 10**30]]
    assert sr.Sylvester(np.uint64(2**64 - 1), 0).A.tolist() == [[2**64 - 1]]
    assert sr.Sylvester(10**30, 0).solve(3 * 10**30)[0, 0] == pytest.approx(3, rel=1e-15)


def names(form):
    if form == COUPLED:
        return ["A1", "B1", "A2", "B2"], ["C1", "C2"]
    return (list("ABCD"), ["E"]) if form.two_sided else (list("AB"), ["C"])


def with_entry(value, dtype=float):
    def spoil(M):
        M = M.astype(dtype)
        M[1, 0] = value
        return M

    return spoil


FAULTS = [
    (with_entry(np.nan), r"must be finite, but \w+\[1, 0\] is nan"),
    (with_entry(-np.inf, np.float32), r"must be finite, but \w+\[1, 0\] is -inf"),
    (with_entry(complex(0, np.inf), complex), "must be finite"),
    (with_entry(None, object), r"must hold finite numbers, but \w+\[1, 0\] is None"),
    (lambda M: pd.DataFrame(with_entry(np.nan)(M)).astype("Float64"), "must .*finite"),
    (lambda M: scipy.sparse.csr_array(with_entry(np.nan)(M)), "must be finite"),
    (lambda M: np.ma.masked_greater(M, M.min()), "must have no masked entries"),
    (lambda M: list(np.ma.masked_greater(M, M.min())), "must have no masked entries"),
    (lambda M: M.astype(str), "must hold numbers"),
    (lambda M: [[1, 2], [3]], "must be a rectangular array"),
    (lambda M: np.stack([M, M]), r"must .* but has shape \(2, "),
    (lambda M: None, "must hold finite numbers"),
]


def replaced(values, index, spoil):
    return tuple(spoil(M) if k == index else M for k, M in enumerate(values))


@each_form(ROUTES)
def test_a_bad_matrix_is_named(form):
    problem, (coefficient_names, rhs_names) = random_problem(form, 3, 2), names(form)
    equation, X, rhs = problem.equation(), problem.random_unknown(), problem.random_rhs()
    pack = tuple if form == COUPLED else next
    for spoil, words in FAULTS:
        for k, name in enumerate(coefficient_names):
            with pytest.raises(ValueError, match=f"^{name} {words}"):
                replace(problem, coefficients=replaced(problem.coefficients, k, spoil)).equation()
        for k, (name, unknown) in enumerate(zip(rhs_names, "XY", strict=False)):
            bad_rhs, bad_x = (pack(iter(replaced(blocks(M), k, spoil))) for M in (rhs, X))
            for verb, arguments, culprit in [
                (equation.solve, [bad_rhs], name),
                (equation.solvability, [bad_rhs], name),
                (equation.solution_set, [bad_rhs], name),
                (equation.residual, [X, bad_rhs], name),
                (equation.backward_error, [bad_x, rhs], unknown),
                (equation.apply, [bad_x], unknown),
            ]:
                if arguments[0] is not None:
                    with pytest.raises(ValueError, match=f"^{culprit} {words}"):
                        verb(*arguments)


WIDE, SQUARE = np.ones((2, 3)), np.eye(2)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: sr.Sylvester(WIDE, 1), "A must be square, but has shape (2, 3)"),
        (lambda: sr.Sylvester(1, [1, 2]), "B must be a matrix (2-D), but has shape (2,)"),
        (lambda: sr.Sylvester(SQUARE, 1).solve(SQUARE), "C must have shape (2, 1), but has"),
        (lambda: sr.Sylvester(SQUARE, SQUARE).solve(1), "C must have shape (2, 2), but has"),
        (lambda: sr.Sylvester(SQUARE, SQUARE).solve([1] * 4), "C must have shape (2, 2), but has"),
        (lambda: sr.StarSylvester(WIDE, WIDE), "B must have shape (3, 2), but has shape (2, 3)"),
        (lambda: sr.StarSylvester(1, 1, "t"), "star must be 'T' or 'H', not 't'"),
        (lambda: sr.StarSylvester(1, 1, SQUARE), "star must be 'T' or 'H'"),
        (lambda: sr.GeneralizedSylvester(WIDE, 1, SQUARE, 1), "C must have shape (2, 3)"),
        (lambda: sr.GeneralizedStarSylvester(WIDE, 1, [1, 1], 1), "D must have shape (3, 1)"),
        (lambda: sr.SylvesterLike(1, 1, np.transpose), "f must be a sylvref.Involution"),
        (lambda: sr.SylvesterLike(1, 1, sr.Involution(similarity=SQUARE)), "X the shape (1, 1)"),
        (lambda: sr.CoupledSylvester(1, 1, SQUARE, 1), "A2 must have shape (1, 1)"),
        (lambda: sr.CoupledSylvester(1, 0, 0, 1).solve(1), "expected the pair (C1, C2)"),
        (lambda: sr.CoupledSylvester(1, 0, 0, 1).apply([1]), "expected the pair (X, Y)"),
        (lambda: sr.Sylvester(10**400, 1).solve(1), "too large for floating point"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_was_expected_is_said(call, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        call()


@each_form(FORMS)
def test_a_method_that_a_kind_lacks_lists_those_it_has(form):
    equation = one_sided(form, 3, 1).equation()
    assert equation.methods == form.methods
    for method in {"hessenberg-schur", "reference", "QZ", None} - set(form.methods):
        with pytest.raises(ValueError, match=", ".join(map(repr, form.methods))):
            equation.solve(one_sided_rhs(form, 1), method)


def test_an_equation_cannot_be_changed():
    equation = sr.StarSylvester(np.eye(2), np.eye(2, dtype=int), "H")
    assert repr(equation) == "StarSylvester(A=<2×2 float64>, B=<2×2 int64>, star='H')"
    assert {"A", "B", "star", "solve"} <= set(dir(equation))
    for name in ("A", "star"):
        with pytest.raises(AttributeError, match="make a new equation"):
            setattr(equation, name, 1)
    with pytest.raises(ValueError, match="read-only"):
        equation.A[0, 0] = 2
    assert not hasattr(equation, "C")
