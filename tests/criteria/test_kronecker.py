"""The Kronecker structure that is found is the one that was planted."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from sylvref.criteria import kronecker_structure

indices = st.lists(st.integers(0, 3), max_size=2).map(lambda x: tuple(sorted(x)))
sizes = st.lists(st.integers(1, 3), max_size=2).map(lambda x: tuple(sorted(x)))
spectra = st.dictionaries(st.sampled_from([-1, 0, 1j, 2]), sizes.filter(bool), max_size=2)


def canonical(right, left, infinite, finite):
    blocks = [(np.eye(e, e + 1, 1), np.eye(e, e + 1)) for e in right]
    blocks += [(np.eye(e + 1, e, -1), np.eye(e + 1, e)) for e in left]
    blocks += [(np.eye(k), np.eye(k, k=1)) for k in infinite]
    blocks += [(z * np.eye(k) + np.eye(k, k=1), np.eye(k)) for z in finite for k in finite[z]]
    empty = np.zeros((0, 0))
    return [scipy.linalg.block_diag(empty, *(pair[i] for pair in blocks)) for i in (0, 1)]


def unimodular(rng, n):
    return rng.permutation(np.eye(n) + np.triu(rng.integers(-1, 2, (n, n)), 1))


def orthogonal(rng, n):
    return np.linalg.qr(rng.standard_normal((n, n)))[0]


@pytest.mark.parametrize(("basis", "exact"), [(unimodular, True), (orthogonal, None)])
@settings(max_examples=50)
@given(indices, indices, sizes, spectra, st.integers(0, 99))
def test_planted_blocks_are_found(basis, exact, right, left, infinite, finite, seed):
    A, B = canonical(right, left, infinite, finite)
    rng = np.random.default_rng(seed)
    P, Q = (basis(rng, n) for n in A.shape)
    found = kronecker_structure(P @ A @ Q, P @ B @ Q, exact=exact)
    assert (found.right_indices, found.left_indices, found.infinite) == (right, left, infinite)
    assert len(found.finite) == len(finite)
    assert {complex(np.round(z, 8)): blocks for z, blocks in found.finite} == finite


def test_invariant_factors_keep_irrational_eigenvalues_exact():
    root = np.array([[0, 2], [1, 0]])
    found = kronecker_structure(scipy.linalg.block_diag(root, root, [[1]]), np.eye(5, dtype=int))
    assert found.invariant_factors == ((-2, 0, 1), (2, -2, -1, 1))
    assert str(found) == "J1(-1.4142136) ⊕ J1(-1.4142136) ⊕ J1(1) ⊕ J1(1.4142136) ⊕ J1(1.4142136)"


@pytest.mark.parametrize("scale", [1e-150, 1e150])
def test_scaling_moves_only_the_eigenvalues(scale):
    A, B = canonical((1,), (2,), (2,), {2: (2,)})
    found = kronecker_structure(A * scale, B / scale)
    assert (found.right_indices, found.left_indices, found.infinite) == ((1,), (2,), (2,))
    ((value, blocks),) = found.finite
    assert (value / scale**2, blocks) == (pytest.approx(2), (2,))


def test_the_tolerance_decides_what_is_zero():
    A, B = np.eye(2), np.diag([1, 1e-6])
    assert kronecker_structure(A, B).infinite == ()
    assert kronecker_structure(A, B, tolerance=1e-4).infinite == (1,)
    assert kronecker_structure(A.astype(np.float32), B).infinite == (1,)
    with pytest.raises(ValueError, match="tolerance must be"):
        kronecker_structure(A, B, tolerance=np.nan)
