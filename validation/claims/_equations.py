"""The left-hand sides of the papers' equations, for the judge, in each paper's own letters."""

from __future__ import annotations

from .._claim import Case
from .._judge import Matrix, Verdicts, adjoint, verdicts


def coefficients(case: Case) -> tuple[Matrix, Matrix, Matrix, Matrix]:
    return case["A"], case["B"], case["C"], case["D"]


def star_sylvester(case: Case, rhs: Matrix | None = None) -> Verdicts:
    """AX + X★B, over GF(p) if the case has a modulus p."""
    A, B, star = case["A"], case["B"], case["star"]
    return verdicts(
        lambda X: A @ X + adjoint(X, star) @ B,
        [B.shape],
        rhs,
        conjugates=star == "H",
        modulus=case.get("modulus", 0),
    )


def generalized_star(case: Case) -> Verdicts:
    """AXB + CX★D."""
    (A, B, C, D), star = coefficients(case), case["star"]
    shape = (A.shape[1], len(B))
    return verdicts(lambda X: A @ X @ B + C @ adjoint(X, star) @ D, [shape], conjugates=star == "H")


def generalized(case: Case, sign: int) -> Verdicts:
    """AXB + sign·CXD: the sign is -1 in dipr16, and +1 in kochar20."""
    A, B, C, D = coefficients(case)
    return verdicts(lambda X: A @ X @ B + sign * C @ X @ D, [(A.shape[1], len(B))])


def coupled(A1: Matrix, B1: Matrix, A2: Matrix, B2: Matrix, C1: Matrix, C2: Matrix) -> Verdicts:
    """A1 X + Y B1 = C1 together with A2 X + Y B2 = C2."""
    shapes = [(A1.shape[1], B1.shape[1]), (len(A1), len(B1))]
    return verdicts(lambda X, Y: (A1 @ X + Y @ B1, A2 @ X + Y @ B2), shapes, (C1, C2))
