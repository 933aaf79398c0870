"""The criteria of De Terán and Dopico (2011), for ``AX + X★B = C``."""

from typing import Any

from .._exact import Matrix
from .._exact.memory import require_vectorized
from .._exact.vectorized import Vectorized
from ._arithmetic import Exact
from ._input import read_arrays, read_exactly, star_conjugates, star_symbol, starred
from ._kronecker import strictly_equivalent
from ._spectra import Spectrum, reciprocal_free
from ._verdict import DD11, Verdict


def dd11_lemma_2_1(A: Any, B: Any, star: str = "T") -> Verdict:
    """Whether ``AX + X★B = C``, all n×n, has exactly one solution for every C.

    It has if and only if ``A - λB★`` is regular and no two of its eigenvalues, equal or not, are
    ★-reciprocal, except that for ``star="T"`` 1 may be a simple eigenvalue.

    Examples
    --------
    >>> print(dd11_lemma_2_1([[2, 0], [0, 1]], [[1, 0], [0, 2]]))
    fails: eigenvalues 2 and 0.5 of A - λBᵀ are reciprocal (De Terán and Dopico, Lemma 2.1)
    """
    A, B = read_exactly("nn nn", A=A, B=B)
    return decide_lemma_2_1(A, B, star_conjugates(star))


def decide_lemma_2_1(A: Matrix, B: Matrix, conjugate: bool) -> Verdict:
    spectrum = Spectrum.of(f"A - λB{star_symbol(conjugate)}", A, starred(B, conjugate))
    return reciprocal_free(spectrum, conjugate, f"{DD11}, Lemma 2.1")


def dd11_theorem_2_2(A1: Any, B1: Any, A2: Any, B2: Any, C1: Any, C2: Any) -> Verdict:
    """Whether ``A1 X + Y B1 = C1``, ``A2 X + Y B2 = C2`` has a solution.

    A1 and A2 are m×n, B1 and B2 are p×k, C1 and C2 are m×k. It has if and only if the pencil
    ``[[A1 - λA2, C1 - λC2], [0, B1 - λB2]]`` is strictly equivalent to its block diagonal, which
    is decided by comparing their Kronecker structures.

    Examples
    --------
    >>> dd11_theorem_2_2(1, 1, 1, 1, 1, 1).holds, dd11_theorem_2_2(1, 1, 1, 1, 1, 2).holds
    (True, False)
    """
    matrices = read_exactly("mn pk mn pk mk mk", A1=A1, B1=B1, A2=A2, B2=B2, C1=C1, C2=C2)
    holds = _decouples(*matrices)
    relation = "is" if holds else "is not"
    return Verdict(
        holds,
        f"[A1 - λA2, C1 - λC2; 0, B1 - λB2] {relation} strictly equivalent to its block diagonal "
        f"({DD11}, Theorem 2.2)",
    )


def dd11_theorem_2_3(A: Any, B: Any, C: Any, star: str = "T") -> Verdict:
    """Whether ``AX + X★B = C`` has a solution, for A m×n, B n×m and C m×m.

    It has if and only if ``M = [[C, A], [B, 0]]`` is ★-congruent to ``N = [[0, A], [B, 0]]``. As in
    the theorem's proof, that is decided by the Kronecker structures of ``M - λM★`` and
    ``N - λN★``. If it holds, `congruence` is an exact P with ``P★ M P = N``.

    Raises
    ------
    MemoryLimitError
        If the vectorized system, from which P is built, would pass the limit.

    Examples
    --------
    >>> dd11_theorem_2_3(1, 1, 1).congruence.tolist()
    [[1, 0], [Fraction(-1, 2), 1]]
    """
    conjugate = star_conjugates(star)
    arrays = read_arrays("mn nm mm", A=A, B=B, C=C)
    (m, n), copies = arrays[0].shape, 1 + conjugate
    task, alternative = "the congruence of Theorem 2.3", "ask solvability(C) for the verdict alone"
    require_vectorized(arrays, copies * m * m, copies * m * n, task, alternative)
    A, B, C = map(Exact().read, arrays)
    A_star, B_star, C_star = (starred(M, conjugate) for M in (A, B, C))
    holds = _decouples(A, B, B_star, A_star, C, C_star)
    reason = (
        f"[C, A; B, 0] and [0, A; B, 0] {'are' if holds else 'are not'} {star}-congruent "
        f"({DD11}, Theorem 2.3)"
    )
    if not holds:
        return Verdict(False, reason)
    system = Vectorized(lambda X: (A @ X[0] + starred(X[0], conjugate) @ B,), [(n, m)], conjugate)
    solution = system.solve((C,))
    assert solution is not None  # by the theorem
    (X,), _ = solution
    P = Matrix.block([[Matrix.identity(m), Matrix.zeros(m, n)], [-X, Matrix.identity(n)]])
    return Verdict(True, reason, P.to_array())


def _decouples(A1: Matrix, B1: Matrix, A2: Matrix, B2: Matrix, C1: Matrix, C2: Matrix) -> bool:
    zero = Matrix.zeros(B1.shape[0], A1.shape[1])

    def pencil(C1: Matrix, C2: Matrix) -> tuple[Matrix, Matrix]:
        return Matrix.block([[A1, C1], [zero, B1]]), Matrix.block([[A2, C2], [zero, B2]])

    return strictly_equivalent(pencil(C1, C2), pencil(C1 * 0, C2 * 0))
