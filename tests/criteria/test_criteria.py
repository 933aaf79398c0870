"""Each public criterion against the exact rank of the vectorized operator, and on bad input."""

from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse

import sylvref as sr
from sylvref import criteria
from sylvref.validation import _judge as judge

CASES = 120
stars = pytest.mark.parametrize("star", ["T", "H"])
flags = pytest.mark.parametrize(
    ("transpose", "conjugate"), [(False, False), (False, True), (True, False), (True, True)]
)


def draws(axes, *sizes):
    """Small Gaussian integer matrices. ``"mn nm"`` is m×n then n×m; `sizes` fix the letters."""
    rng = np.random.default_rng(0)
    letters = sorted(set(axes) - {" "})
    for k in range(CASES):
        drawn = sizes[k % len(sizes)] if sizes else rng.integers(1, 4, len(letters))
        size = dict(zip(letters, drawn, strict=True))
        values = [0, 0, 1, -1, 1j, 2] if k % 3 == 0 else [0, 0, 1, -1, 1, 2]
        yield [rng.choice(values, (size[a], size[b])) for a, b in axes.split()]


def two_terms(A, B, C, D, f=lambda X: X, conjugates=False, rhs=None):
    """The truth about ``AXB + C f(X) D = rhs``."""
    shape = A.shape[1], B.shape[0]
    return judge.verdicts(lambda X: A @ X @ B + C @ f(X) @ D, [shape], rhs, conjugates=conjugates)


def starred(A, B, C, D, star, rhs=None):
    return two_terms(A, B, C, D, lambda X: judge.adjoint(X, star), star == "H", rhs)


def one_sided(A, B, star, rhs=None):
    I = np.eye(len(A), dtype=int)
    return starred(A, I, I, B, star, rhs)


def like(A, B, C, D, transpose, conjugate):
    """The Involution that also reverses rows and columns, and whether the equation is UR."""

    def f(X):
        X = X.swapaxes(-1, -2) if transpose else X
        return (X.conj() if conjugate else X)[..., ::-1, ::-1]

    involution = sr.Involution(transpose, conjugate, np.eye(len(A), dtype=int)[::-1])
    return involution, two_terms(A, B, C, D, f, conjugate).unique_for_every_rhs


def outcomes(pairs):
    return {(verdict.holds, truth) for verdict, truth in pairs}


def assert_equivalent(pairs):
    assert outcomes(pairs) == {(True, True), (False, False)}


def assert_sufficient(pairs):
    assert outcomes(pairs) - {(False, True)} == {(True, True), (False, False)}


@stars
def test_dd11_lemma_2_1(star):
    assert_equivalent(
        (criteria.dd11_lemma_2_1(A, B, star), one_sided(A, B, star).unique_for_every_rhs)
        for A, B in draws("nn nn")
    )


def test_dd11_theorem_2_2():
    def is_solvable(A1, B1, A2, B2, C1, C2):
        shapes = [(A1.shape[1], B1.shape[1]), (len(A1), len(B1))]
        return judge.verdicts(
            lambda X, Y: (A1 @ X + Y @ B1, A2 @ X + Y @ B2), shapes, (C1, C2)
        ).solvable

    assert_equivalent(
        (criteria.dd11_theorem_2_2(*case), is_solvable(*case))
        for case in draws("mn pk mn pk mk mk")
    )


@stars
def test_dd11_theorem_2_3_returns_the_congruence(star):
    exactly, pairs = np.frompyfunc(lambda z: sr.GaussianRational(z.real, z.imag), 1, 1), []
    for A, B, C in draws("mn nm mm"):
        verdict = criteria.dd11_theorem_2_3(A, B, C, star)
        pairs.append((verdict, one_sided(A, B, star, C).solvable))
        assert (verdict.congruence is not None) == verdict.holds
        if verdict:
            zero, P = np.zeros((len(B), len(B)), dtype=int), verdict.congruence
            M, N = (exactly(np.block([[corner, A], [B, zero]])) for corner in (C, 0 * C))
            assert (judge.adjoint(P, star) @ M @ P == N).all()
            assert judge.invertible(P)
    assert_equivalent(pairs)


@stars
def test_dipr16_theorem_2(star):
    assert_equivalent(
        (criteria.dipr16_theorem_2(*case, star), starred(*case, star).unique_for_every_rhs)
        for case in draws("nn nn nn nn")
    )


@stars
@pytest.mark.parametrize("criterion", [criteria.dipr16_theorem_3, criteria.dipr16_corollary_7])
def test_dipr16_rectangular_star_criteria(criterion, star):
    sizes = [(1, 2, 1, 2), (3, 2, 3, 2), (2, 1, 1, 2), (2, 3, 3, 2), (2, 2, 2, 2), (2, 2, 1, 4)]
    assert_equivalent(
        (criterion(*case, star), starred(*case, star).unique_for_every_rhs)
        for case in draws("pm nq pn mq", *sizes)
    )


@stars
def test_dipr16_corollary_8(star):
    assert_equivalent(
        (criteria.dipr16_corollary_8(A, D, star), one_sided(A, D, star).unique_for_every_rhs)
        for A, D in draws("mn nm")
    )


@pytest.mark.parametrize("question", criteria.Verdicts._fields)
def test_dipr16_theorem_9(question):
    assert_equivalent(
        (
            getattr(criteria.dipr16_theorem_9(A, B, C, D), question),
            getattr(two_terms(A, B, -C, D), question),
        )
        for A, B, C, D in draws("pm nq pm nq")
    )


def square_systems():
    sizes = [(2, 3, 2, 3), (2, 1, 1, 2), (3, 2, 2, 3), (2, 3, 3, 2), (3, 1, 1, 3), (2, 2, 1, 4)]
    for A, B, C, D in draws("pm nq pm nq", *sizes):
        yield (A, B, C, D), two_terms(A, B, -C, D).unique_for_every_rhs


def test_dipr16_theorem_12():
    assert_equivalent((criteria.dipr16_theorem_12(*case), ur) for case, ur in square_systems())


def test_dipr16_corollary_10_is_necessary_and_not_sufficient():
    found = outcomes((criteria.dipr16_corollary_10(*case), ur) for case, ur in square_systems())
    assert found == {(True, True), (False, False), (True, False)}


@pytest.mark.parametrize(
    ("indices", "epsilon", "expected"),
    [((2, 2), 2, True), ((1, 3), 2, False), ((2, 2), 1, False), ((1, 1, 1), 1, True)],
)
def test_dipr16_lemma_11(indices, epsilon, expected):
    A, C = (scipy.sparse.block_diag([np.eye(e, e + 1, k) for e in indices]) for k in (0, 1))
    assert criteria.dipr16_lemma_11(A, C, epsilon).holds is expected


def test_kochar20_section_2():
    assert_equivalent(
        (criteria.kochar20_section_2(*case), two_terms(*case).unique_for_every_rhs)
        for case in draws("mm nn mm nn")
    )
    assert criteria.kochar20_section_2(1, 0, 0, 1, as_printed=True)  # though it is 0x = e


def test_chiang_theorem_2_1():
    assert_equivalent(
        (criteria.chiang_theorem_2_1(A, B, C, D), two_terms(A, D, C, B).unique_for_every_rhs)
        for A, B, C, D in draws("mm mm mm mm")
    )


@flags
def test_chiang_theorem_2_2(transpose, conjugate):
    pairs = []
    for A, B in draws("mm mm"):
        I = np.eye(len(A), dtype=int)
        f, truth = like(A, I, I, B, transpose, conjugate)
        pairs.append((criteria.chiang_theorem_2_2(A, B, f), truth))
    assert_sufficient(pairs)
    assert all(verdict or "proves nothing" in verdict.reason for verdict, _ in pairs)


@flags
def test_chiang_theorem_2_3(transpose, conjugate):
    pairs = []
    for A, B, D, E in draws("mm mm mm mm", (1,), (2,)):
        f, truth = like(A, D, E, B, transpose, conjugate)
        pairs.append((criteria.chiang_theorem_2_3(A, B, D, E, f), truth))
    assert_sufficient(pairs)


@pytest.mark.parametrize("transpose", [False, True])
def test_chiang_theorem_4_2(transpose):
    pairs = []
    for k, (A, B) in enumerate(draws("mm mm")):
        I = np.eye(len(A), dtype=int)
        P = np.random.default_rng(k).permutation(I)
        truth = starred(A, I, P, P.T @ B, "T") if transpose else two_terms(A, I, P, P.T @ B)
        verdict = criteria.chiang_theorem_4_2(A, B, P, transpose=transpose)
        pairs.append((verdict, truth.unique_for_every_rhs))
    assert_equivalent(pairs)


@pytest.mark.parametrize(
    "criterion", [criteria.wimmer08_theorem_1_1, criteria.wimmer08_condition_3_3]
)
@pytest.mark.parametrize("power", range(4))
def test_wimmer08(criterion, power):
    """``s²x - ys³ = sᵏ`` has a polynomial solution from k = 2."""
    A, B, C = (np.eye(k + 1, dtype=int)[k].reshape(-1, 1, 1) for k in (2, 3, power))
    assert criterion(A, B, C).holds is (power >= 2)


@pytest.mark.parametrize(
    ("A", "star", "words"),
    [
        ([[1, 0], [0, 1]], "T", "eigenvalue 1 of A - λBᵀ is not simple"),
        ([[-1, 0], [0, 3]], "T", "eigenvalue -1 of A - λBᵀ is its own reciprocal"),
        ([[1j, 0], [0, 3]], "H", "eigenvalue 1i of A - λBᴴ lies on the unit circle"),
        ([[2j, 0], [0, 0.5j]], "H", "eigenvalues 2i and 0.5i of A - λBᴴ are conjugate reciprocal"),
    ],
)
def test_reasons_name_the_cause(A, star, words):
    verdict = criteria.dd11_lemma_2_1(A, np.eye(2), star)
    assert str(verdict) == f"fails: {words} (De Terán and Dopico, Lemma 2.1)"


@pytest.mark.parametrize("scale", [1e-150, 1e150, Fraction(1, 3), 10**400])
def test_scaling_changes_no_verdict(scale):
    A, B = np.diag([2, 1]).astype(object) * scale, np.diag([1, 2]).astype(object) * scale
    assert "eigenvalues 2 and 0.5" in criteria.dd11_lemma_2_1(A, B).reason
    assert criteria.dd11_lemma_2_1(A, 4 * B)


@pytest.mark.parametrize(
    ("criterion", "matrices", "rest"),
    [
        (criteria.dd11_lemma_2_1, 2, []),
        (criteria.dd11_theorem_2_2, 6, []),
        (criteria.dd11_theorem_2_3, 3, []),
        (criteria.dipr16_theorem_2, 4, []),
        (criteria.dipr16_theorem_3, 4, []),
        (criteria.dipr16_corollary_7, 4, []),
        (criteria.dipr16_corollary_8, 2, []),
        (criteria.dipr16_corollary_10, 4, []),
        (criteria.dipr16_lemma_11, 2, [1]),
        (criteria.dipr16_theorem_12, 4, []),
        (criteria.kochar20_section_2, 4, []),
        (criteria.chiang_theorem_2_1, 4, []),
        (criteria.chiang_theorem_2_2, 2, [sr.Involution()]),
        (criteria.chiang_theorem_2_3, 4, [sr.Involution()]),
        (criteria.chiang_theorem_4_2, 3, []),
    ],
)
def test_empty_input_holds_and_bad_input_is_named(criterion, matrices, rest):
    assert criterion(*[np.zeros((0, 0))] * matrices, *rest).holds is True
    others = [np.eye(2)] * (matrices - 1)
    with pytest.raises(ValueError, match=r"A1? must be finite"):
        criterion([[1, 0], [0, np.nan]], *others, *rest)
    with pytest.raises(ValueError, match=r"[B-P]2? must have shape \(2, 2\), but has shape \(3, 3"):
        criterion(*others, np.eye(3), *rest)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: criteria.dd11_lemma_2_1(1, 1, "C"), "star must be 'T' or 'H'"),
        (lambda: criteria.dipr16_lemma_11(1, 1, 0), "epsilon must be a positive integer"),
        (lambda: criteria.chiang_theorem_2_2(1, 1, np.transpose), "f must be a sylvref"),
        (lambda: criteria.chiang_theorem_4_2(1, 1, -1), "P must be a permutation matrix"),
    ],
)
def test_bad_options_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
