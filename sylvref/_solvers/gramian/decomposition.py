"""The Schur form of a system, computed block by block where it is a cascade of subsystems.

No rounding error then flows against the cascade. So a quiet subsystem keeps its digits beside a
loud one that it drives, a state that no input reaches stays exactly zero, and equal subsystems in
series keep their eigenvalues, which a perturbation of the whole would scatter.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..._core.arrays import Array
from ..._linalg.dense import exponent, multiply, scaled, star
from ..._linalg.kernels import _bindings
from ..._linalg.pencils import qz
from ..._linalg.schur import schur
from .stability import is_singular, singular_descriptor
from .units import System


class SchurForm(NamedTuple):
    """``A = Q S Zᴴ`` and ``E = Q T Zᴴ`` with unitary Q and Z. Without E, T is None and Q is Z."""

    S: Array
    T: Array | None
    Q: Array
    Z: Array

    def adjoint(self) -> SchurForm:
        """The form of (Aᴴ, Eᴴ). Reversing the order makes it upper triangular again."""
        S, T, Q, Z = self
        left = np.asfortranarray(Z[:, ::-1])
        if T is None:
            return SchurForm(star(S[::-1, ::-1]), None, left, left)
        right = np.asfortranarray(Q[:, ::-1])
        return SchurForm(star(S[::-1, ::-1]), star(T[::-1, ::-1]), left, right)


class Cascade(NamedTuple):
    """Orders of the equations and states that make a system block upper triangular.

    Block k covers the places ``edges[k]`` to ``edges[k + 1] - 1``. Equation ``equations[i]`` holds
    the derivative, or the next value, of state ``states[i]``.
    """

    equations: Array
    states: Array
    edges: list[int]

    def largest_in_block(self, values: Array) -> Array:
        """For each equation, the largest of the values of the equations in its block."""
        largest = np.maximum.reduceat(values[self.equations], self.edges[:-1])
        return np.repeat(largest, np.diff(self.edges))[np.argsort(self.equations)]


def find_cascade(system: System) -> Cascade:
    """The finest such order. Raises if the zeros of E make it singular."""
    A, E, discrete = system
    n = len(A)
    natural = equations = np.arange(n)
    if E is not None and not E.diagonal().all():
        from scipy.sparse import csgraph, csr_array

        equations = csgraph.maximum_bipartite_matching(csr_array(E != 0), perm_type="row")
        if equations.min() < 0:
            raise singular_descriptor(discrete)
    pattern = A != 0 if E is None else np.logical_or(A, E)[equations]
    if np.count_nonzero(pattern) > n * (n - 1) + 1:  # two blocks need at least n - 1 zeros
        return Cascade(equations, natural, [0, n])
    states, largest_block = _bindings.block_triangular_order(pattern.astype(np.float32, order="F"))
    if largest_block == n:
        return Cascade(equations, natural, [0, n])
    # A block ends where no column so far has an entry further down.
    lowest = (pattern[np.ix_(states, states)] * natural[:, None]).max(axis=0)
    (last_places,) = np.nonzero(np.maximum.accumulate(lowest) <= natural)
    return Cascade(equations[states], states, [0, *(last_places + 1).tolist()])


def decompose(system: System, cascade: Cascade) -> SchurForm:
    """Raises if E is singular."""
    A, E, discrete = system
    if len(cascade.edges) == 2:
        return _irreducible(A, E, discrete)
    equations, states, edges = cascade
    S, T = (M if M is None else np.asfortranarray(M[np.ix_(equations, states)]) for M in (A, E))
    assert S is not None
    Z = np.zeros_like(S)
    Q = Z if T is None else np.zeros_like(S)
    Z[states, np.arange(len(S))] = Q[equations, np.arange(len(S))] = 1
    if T is None and _is_modal(S, edges):
        _bindings.schur(S, Z)
        return SchurForm(S, None, Z, Z)
    for start, end in pairwise(edges):
        if end - start == 1:
            continue
        block = slice(start, end)
        form = _irreducible(S[block, block], None if T is None else T[block, block], discrete)
        Q[equations[block], block], Z[states[block], block] = form.Q, form.Z
        for M, triangular in zip((S, T), form[:2], strict=True):
            if M is not None:
                M[block, block] = triangular
                M[block, end:] = multiply(form.Q, M[block, end:], b"CN")
                M[:start, block] = multiply(M[:start, block], form.Z)
    return SchurForm(S, T, Q, Z)


def _is_modal(S: Array, edges: list[int]) -> bool:
    """Whether one call of the kernel treats each block as if it stood alone.

    A block of order 2 needs no iteration, and entries in this range need no scaling.
    """
    sizes = abs(S[S != 0])
    in_range = sizes.min(initial=1) > 2.0**-200 and sizes.max(initial=1) < 2.0**200
    return bool(in_range and np.diff(edges).max() <= 2)


def made_complex(form: SchurForm, discrete: bool) -> SchurForm:
    """The complex form, in which the 2×2 blocks of a real one are triangular too."""
    if form.S.dtype.kind == "c":
        return form
    T = None if form.T is None else form.T.astype(complex)
    blocks = System(form.S.astype(complex), T, discrete)
    S, T, Q, Z = decompose(blocks, find_cascade(blocks))
    Z = multiply(form.Z, Z)
    return SchurForm(S, T, Z if T is None else multiply(form.Q, Q), Z)


def _irreducible(A: Array, E: Array | None, discrete: bool) -> SchurForm:
    A, a = _moderate(A)
    if E is None:
        S, Z = schur(A)
        basis = _explicit(Z, S)
        return SchurForm(scaled(S, a), None, basis, basis)
    if is_singular(E):
        raise singular_descriptor(discrete)
    E, e = _moderate(E)
    S, T, Q, Z = qz(A, E)[:4]
    return SchurForm(scaled(S, a), scaled(T, e), _explicit(Q, S), _explicit(Z, S))


def _moderate(M: Array) -> tuple[Array, int]:
    """``M / 2^level`` and the level, for the eigenvalue kernels, which expect entries near 1."""
    level = exponent(M) or 0
    level *= abs(level) > 8
    return np.asfortranarray(scaled(M, -level)), level


def _explicit(basis: Array | None, S: Array) -> Array:
    return np.eye(len(S), dtype=S.dtype, order="F") if basis is None else basis
