"""What the papers' identities need: random operands, vec, and exact unitary matrices."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from .._claim import Case, Family
from .._judge import Matrix
from .._planted import entries, eye, pick, sampled
from ._star_families import STARS


def operands(rng: Generator, gaussian: bool = True, **axes: str) -> Case:
    """Random matrices with one letter per axis, as in ``A="pm"``, and a ★."""
    lengths = {letter: pick(rng, [1, 2, 3, 4]) for letter in sorted(set("".join(axes.values())))}
    shapes = {name: tuple(lengths[letter] for letter in own) for name, own in axes.items()}
    matrices = {name: entries(rng, shape, gaussian, bound=3) for name, shape in shapes.items()}
    return {**matrices, "star": pick(rng, STARS) if gaussian else "T"}


def random_operands(make: Callable[[Generator], Case]) -> list[Family]:
    return sampled({"random": make}, 200)


def vec(X: Matrix) -> Matrix:
    return X.T.ravel()


def transposition(m: int, n: int) -> Matrix:
    """Π with vec(Xᵀ) = Π vec(X) for m×n X."""
    return eye(m * n)[np.arange(m * n).reshape(n, m).T.ravel()]


def scaled_unitary(rng: Generator, n: int, gaussian: bool) -> Matrix:
    """An integer multiple of a unitary matrix: a reflection with its rows permuted."""
    v = entries(rng, (n, 1), gaussian)
    v[0] += 2
    return (np.vdot(v, v) * eye(n) - 2 * v @ v.conj().T)[rng.permutation(n)]


def squared_scale(U: Matrix) -> Matrix:
    """The number d with UᴴU = dI."""
    return np.vdot(U[0], U[0])


def quasi_triangular(rng: Generator, M: Matrix) -> tuple[Matrix, list[slice]]:
    """The part of M on and above random diagonal blocks of order 1 or 2, and those blocks."""
    blocks, start, kept = [], 0, np.triu(M)
    while start < len(M):
        block = slice(start, start := min(start + pick(rng, [1, 1, 2]), len(M)))
        kept[block, block] = M[block, block]
        blocks.append(block)
    return kept, blocks
