"""Section 2: sufficient conditions, from eliminating f(X)."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.random import Generator

from sylvref import SylvesterLike, _exact, criteria
from sylvref.criteria import _spectra

from ..._claim import Case, claim
from ..._judge import Matrix, invertible, verdicts
from ..._planted import entries, exhaustive, eye, fixed, hidden, pick, sampled, unimodular
from ..._shrink import by_axes
from .._mutants import altered, exact, share_finite, spectrum
from .._pencil_families import SQUARE_PENCILS, common_divisors
from ._cases import (
    PRESERVING,
    PRESERVING_PAIRS,
    REVERSING,
    REVERSING_PAIRS,
    conjugates,
    image,
    involution,
    library_involution,
    meets_theorem_2_2,
    operands,
    require,
    simpler,
    uniquely_solvable,
    without_conjugate,
)

_SHRINK = simpler(A="mm", B="mm")
_SCALARS = [0, 1, -1, 1j, 1 + 1j, 2]


def _disjoint(D: Matrix, E: Matrix, F: Matrix, G: Matrix) -> bool:
    return _spectra.disjoint(spectrum(D, E), spectrum(F, G), "").holds


def _of_one_order(make: Callable[[Generator], Case], rng: Generator) -> Case:
    """A case of AXB - CXD with square X, in the letters and the sign of (7)."""
    while (case := make(rng))["A"].shape != case["B"].shape:
        pass
    return {"A": case["A"], "B": -case["D"], "C": case["C"], "D": case["B"]}


def _theorem_2_1(case: Case) -> bool:
    return criteria.chiang_theorem_2_1(**case).holds


def _pencils(case: Case) -> tuple[_spectra.Spectrum, _spectra.Spectrum]:
    return spectrum(case["A"], case["C"]), spectrum(-case["B"], case["D"])


claim(
    "chiang.theorem-2.1",
    r"$AXD + CXB = E$ has exactly one solution iff $\lambda C - A$ and $\lambda D + B$ are regular "
    r"and share no eigenvalue.",
    families=[
        *sampled({name: partial(_of_one_order, m) for name, m in SQUARE_PENCILS.items()}, 200),
        exhaustive("all-scalars", dict.fromkeys("ABCD", (1, 1)), _SCALARS, default=400),
    ],
    judge=lambda c: (
        verdicts(
            lambda X: c["A"] @ X @ c["D"] + c["C"] @ X @ c["B"], [c["A"].shape]
        ).unique_for_every_rhs
    ),
    mutants={
        "sign changed": altered(_theorem_2_1, "B"),
        "infinity ignored": lambda case: not share_finite(*_pencils(case)),
        "regularity dropped": lambda case: (
            _theorem_2_1(case) or not all(s.polynomial for s in _pencils(case))
        ),
    },
    shrink=by_axes(A="mm", B="mm", C="mm", D="mm"),
)(_theorem_2_1)


def _remark_2_1(case: Case) -> bool:
    return _disjoint(case["A"], eye(len(case["A"])), -case["B"], eye(len(case["B"])))


claim(
    "chiang.remark-2.1",
    r"$AX + XB = C$ has exactly one solution iff $\sigma(A) \cap \sigma(-B) = \emptyset$.",
    families=sampled({"common-divisors": common_divisors}, 300),
    judge=lambda c: (
        verdicts(lambda X: c["A"] @ X + X @ c["B"], [c["C"].shape]).unique_for_every_rhs
    ),
    mutants={"sign changed": altered(_remark_2_1, "B")},
    shrink=by_axes(A="mm", B="nn", C="mn"),
)(_remark_2_1)


def _left_of_9(case: Case) -> Matrix:
    A, B, X, f = case["A"], case["B"], case["X"], involution(case)
    return X @ f(B) @ B - f(A) @ A @ X


def _right_of_9(case: Case) -> Matrix:
    C, f = image(case, case["X"]), involution(case)
    return f(C) @ case["B"] - f(case["A"]) @ C


claim(
    "chiang.equation-9",
    r"If $f$ preserves products, a solution of $AX + f(X)B = C$ solves "
    r"$X f(B) B - f(A) A X = f(C) B - f(A) C$.",
    families=sampled({"random": partial(operands, PRESERVING, "ABX")}, 300),
    judge=_right_of_9,
    logic="equals",
    mutants={"conjugate dropped": without_conjugate(_left_of_9)},
    shrink=simpler(A="mm", B="mm", X="mm"),
)(_left_of_9)


def _resolvent(M: Matrix, N: Matrix, gamma: int) -> _exact.Matrix:
    require(invertible(M + gamma * N))
    return exact(M + gamma * N).inverse()


def _with_gamma(names: str, rng: Generator) -> Case:
    return {**operands(REVERSING, names, rng), "gamma": pick(rng, [0, 1, -1, 2])}


def _around_resolvent(first: str, last: str, case: Case, transposed: bool = False) -> Matrix:
    Z = _resolvent(case["A"], case["B"], case["gamma"])
    return (exact(case[first]) @ (Z.T if transposed else Z) @ exact(case[last])).to_array()


claim(
    "chiang.proposition-2.1",
    r"If $Z = (A + \gamma B)^{-1}$ exists, then $AZB = BZA$.",
    families=sampled({"random": partial(_with_gamma, "AB")}, 300),
    judge=partial(_around_resolvent, "B", "A"),
    logic="equals",
    mutants={"Z transposed": partial(_around_resolvent, "A", "B", transposed=True)},
    shrink=_SHRINK,
)(partial(_around_resolvent, "A", "B"))


def _side_of_11(case: Case, left: bool = True) -> Matrix:
    A, B, X, f = case["A"], case["B"], case["X"], involution(case)
    Z, C = _resolvent(B, f(A), case["gamma"]), image(case, X)
    first, second = map(exact, (A @ X, f(B) @ X) if left else (C, f(C)))
    return (first @ Z @ exact(f(A)) - second @ Z @ exact(B)).to_array()


claim(
    "chiang.equation-11",
    r"If $f$ reverses products and $Z = (B + \gamma f(A))^{-1}$, a solution of $AX + f(X)B = C$ "
    r"solves $AXZf(A) - f(B)XZB = CZf(A) - f(C)ZB$.",
    families=sampled({"random": partial(_with_gamma, "ABX")}, 300),
    judge=partial(_side_of_11, left=False),
    logic="equals",
    mutants={"conjugate dropped": without_conjugate(_side_of_11)},
    shrink=simpler(A="mm", B="mm", X="mm"),
)(_side_of_11)


def _theorem_2_2(case: Case) -> bool:
    return criteria.chiang_theorem_2_2(case["A"], case["B"], library_involution(case)).holds


claim(
    "chiang.theorem-2.2a",
    r"If $f$ preserves products and $Af(A)$ and $Bf(B)$ share no eigenvalue, then "
    r"$AX + f(X)B = C$ has exactly one solution.",
    families=[
        *sampled(PRESERVING_PAIRS, 400),
        exhaustive("all-scalars", dict.fromkeys("AB", (1, 1)), _SCALARS, op=PRESERVING),
    ],
    judge=uniquely_solvable,
    logic="implies",
    mutants={
        "conjugate dropped": without_conjugate(_theorem_2_2),
        "spectra of A and -B": _remark_2_1,
    },
    shrink=_SHRINK,
)(_theorem_2_2)


def _reversing_pencils(case: Case) -> tuple[_spectra.Spectrum, _spectra.Spectrum]:
    A, B, f = case["A"], case["B"], involution(case)
    return spectrum(A, f(B)), spectrum(B, f(A))


_REVERSING = [
    *sampled(REVERSING_PAIRS, 120),
    exhaustive("all-scalars", dict.fromkeys("AB", (1, 1)), _SCALARS, op=REVERSING),
]
claim(
    "chiang.theorem-2.2b",
    r"If $f$ reverses products, and $A - \lambda f(B)$ and $B - \lambda f(A)$ are regular and "
    r"share no eigenvalue, then $AX + f(X)B = C$ has exactly one solution.",
    families=_REVERSING,
    judge=uniquely_solvable,
    logic="implies",
    mutants={
        "conjugate dropped": without_conjugate(_theorem_2_2),
        "regularity dropped": lambda case: (
            _theorem_2_2(case) or not _reversing_pencils(case)[0].polynomial
        ),
    },
    shrink=_SHRINK,
)(_theorem_2_2)


@claim(
    "chiang.example-2.1",
    r"$x + x = c$ has the one solution $c/2$, yet meets neither condition of Theorem 2.2.",
    families=[
        fixed("printed", *({"A": eye(1), "B": eye(1), "op": op} for op in ("identity", "T")))
    ],
    judge=lambda case, half: (
        half == 0.5 and uniquely_solvable(case) and not meets_theorem_2_2(case)
    ),
    logic="passes",
)
def example_2_1(case: Case) -> float:
    return SylvesterLike(case["A"], case["B"], library_involution(case)).solve(1).item()


def _triangular_pencil(rng: Generator) -> Case:
    """Its eigenvalues are the quotients of the diagonals "alpha" and "beta"."""
    m = pick(rng, [1, 2, 3])
    alpha, beta = (
        entries(rng, (m,)),
        np.array([pick(rng, [1, -1, 2, 2, 3, 1 + 1j]) for _ in range(m)]),
    )
    M, N = (np.triu(entries(rng, (m, m)), 1) + np.diag(d) for d in (alpha, beta))
    A, B_T = hidden(rng, [(M, N)])
    return {"A": A, "B": B_T.T, "op": "T", "alpha": alpha, "beta": beta}


claim(
    "chiang.section-2",
    r"If all eigenvalues of $A - \lambda B^T$ lie inside the unit circle, condition (b) of "
    r"Theorem 2.2 holds for the transpose.",
    families=sampled({"triangular": _triangular_pencil}, 300),
    judge=meets_theorem_2_2,
    logic="implies",
    mutants={"the circle included": lambda case: all(abs(case["alpha"]) <= abs(case["beta"]))},
)(lambda case: all(abs(case["alpha"]) < abs(case["beta"])))


def _reciprocal_free(case: Case, allowed: tuple[int, ...] = (), infinity: bool = True) -> bool:
    first = _reversing_pencils(case)[0]
    first = first if infinity else first._replace(infinite=0)
    return _spectra.reciprocal_free(first, conjugates(case), "", allowed).holds


claim(
    "chiang.remark-2.2",
    r"Condition (b) of Theorem 2.2 holds iff no pair $\lambda$, $1/s(\lambda)$ lies in the "
    r"spectrum of $A - \lambda f(B)$, where $f(aX) = s(a) f(X)$, and 0 pairs with $\infty$.",
    families=_REVERSING,
    judge=meets_theorem_2_2,
    mutants={
        "conjugate dropped": without_conjugate(_reciprocal_free),
        "a simple 1 allowed": partial(_reciprocal_free, allowed=(1,)),
        "0 and infinity not reciprocal": partial(_reciprocal_free, infinity=False),
    },
    shrink=_SHRINK,
)(_reciprocal_free)


def _theorem_2_3(case: Case) -> bool:
    A, B, D, E = (case[name] for name in "ABDE")
    return criteria.chiang_theorem_2_3(A, B, D, E, library_involution(case)).holds


def _partners(op: str) -> str:
    """The coefficients whose images must commute with E and with B; then the other two."""
    return "DABE" if op in REVERSING else "ADEB"


def _reduced(case: Case, commuting: bool = True) -> bool:
    A, B, D, E = (case[name] for name in "ABDE")
    of_E, of_B, third, fourth = (involution(case)(case[name]) for name in _partners(case["op"]))
    if commuting and ((E @ of_E != of_E @ E).any() or (B @ of_B != of_B @ B).any()):
        return False
    return _disjoint(of_E @ A, E @ third, fourth @ B, D @ of_B)


def _commuting(ops: tuple[str, str], rng: Generator) -> Case:
    """E and B are polynomials in the images that they must commute with."""
    case = operands(ops, "ABDE", rng)
    for name, partner in zip("EB", _partners(case["op"]), strict=False):
        M = involution(case)(case[partner])
        case[name] = pick(rng, [0, 1, -1]) * M + pick(rng, [0, 1, -1, 2]) * eye(len(M))
    return case


def _two_sided(make: Callable[[Generator], Case], rng: Generator) -> Case:
    """A planted AX + f(X)B, multiplied from both sides."""
    case = make(rng)
    U, V = (unimodular(rng, len(case["A"])) for _ in "UV")
    return {**case, "A": U @ case["A"], "D": V, "E": U, "B": case["B"] @ V}


for _part, _ops, _planted, _words, _pencil_names, _commuters in [
    (
        "a",
        PRESERVING,
        PRESERVING_PAIRS["jordan-blocks"],
        "preserves",
        r"$f(A)Z_1A - \lambda EZ_1f(E)$ and $f(B)Z_2B - \lambda DZ_2f(D)$",
        "$E$ commutes with $f(A)$, and $B$ with $f(D)$",
    ),
    (
        "b",
        REVERSING,
        REVERSING_PAIRS["reciprocal-pairs"],
        "reverses",
        r"$f(D)Z_1A - \lambda EZ_1f(B)$ and $f(E)Z_2B - \lambda DZ_2f(A)$",
        "$E$ commutes with $f(D)$, and $B$ with $f(A)$",
    ),
]:
    _makers = {
        "small-entries": partial(operands, _ops, "ABDE"),
        "planted": partial(_two_sided, _planted),
    }
    claim(
        f"chiang.theorem-2.3{_part}",
        f"If $f$ {_words} products, and the pencils {_pencil_names}, with resolvents $Z_i$, are "
        "regular and share no eigenvalue, then $AXD + Ef(X)B = C$ has exactly one solution.",
        families=sampled(_makers, 250),
        judge=uniquely_solvable,
        logic="implies",
        mutants={
            "conjugate dropped": without_conjugate(_theorem_2_3),
            "resolvents dropped": partial(_reduced, commuting=False),
        },
        shrink=simpler(A="mm", B="mm", D="mm", E="mm"),
    )(_theorem_2_3)
    claim(
        f"chiang.theorem-2.3{_part}.commuting",
        f"The resolvents can be left out if {_commuters}.",
        families=sampled({**_makers, "commuting": partial(_commuting, _ops)}, 200),
        judge=uniquely_solvable,
        logic="implies",
        mutants={"commutation dropped": partial(_reduced, commuting=False)},
        shrink=simpler(A="mm", B="mm", D="mm", E="mm"),
    )(_reduced)
