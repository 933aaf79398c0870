"""Decide congruence over a small prime field, by searching for the matrix column by column."""

from __future__ import annotations

from functools import cache
from itertools import product

import numpy as np

from .._judge import Matrix, rank


def congruence(M: Matrix, N: Matrix, p: int) -> Matrix | None:
    """An invertible P with PᵀMP = N over GF(p), or None if there is none."""
    M, N = M % p, N % p
    if _ranks(M, p) != _ranks(N, p):
        return None
    vectors = _vectors(len(M), p)
    times_M, times_M_T = vectors @ M, vectors @ M.T
    squares = (times_M * vectors).sum(axis=1) % p
    place_values = p ** np.arange(len(M))[::-1]

    def extend(
        columns: dict[int, Matrix], span: Matrix, allowed: dict[int, Matrix]
    ) -> Matrix | None:
        if not allowed:
            return np.column_stack([columns[j] for j in sorted(columns)])
        independent = np.ones(len(vectors), dtype=bool)
        independent[span @ place_values] = False
        j = min(allowed, key=lambda k: np.count_nonzero(allowed[k] & independent))
        for v in vectors[allowed[j] & independent]:
            left, right = times_M_T @ v % p, times_M @ v % p
            rest = {
                k: mask & (left == N[j, k]) & (right == N[k, j])
                for k, mask in allowed.items()
                if k != j
            }
            larger = np.vstack([(span + c * v) % p for c in range(p)])
            if (P := extend({**columns, j: v}, larger, rest)) is not None:
                return P
        return None

    return extend({}, vectors[:1], {j: squares == N[j, j] for j in range(len(M))})


def _ranks(M: Matrix, p: int) -> list[int]:
    """Invariants of congruence, which spare the search most hopeless pairs."""
    return [rank(np.vstack([M, M.T]), p), *(rank(M + c * M.T, p) for c in range(p))]


@cache
def _vectors(n: int, p: int) -> Matrix:
    return np.array(list(product(range(p), repeat=n)))
