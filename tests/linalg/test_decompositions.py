"""Each decomposition is judged by its definition: unitary bases, a shape, and their product."""

import numpy as np
import pytest
import scipy.linalg
from numpy.linalg import LinAlgError

from sylvref._linalg import factorizations, pencils, periodic, shared_schur
from sylvref._linalg import schur as schur_module
from sylvref._linalg.schur import schur

DTYPES = [np.float32, np.float64, np.complex64, np.complex128]


def gaussian(rng, n, dtype):
    M = rng.standard_normal((n, n))
    return M + 1j * rng.standard_normal((n, n)) if np.dtype(dtype).kind == "c" else M


def unitary(rng, n, dtype):
    return np.linalg.qr(gaussian(rng, n, dtype))[0]


def jordan(rng, n, dtype):
    U = unitary(rng, n, dtype)
    return U @ (np.eye(n) + np.eye(n, k=1)) @ U.conj().T


def graded(rng, n, dtype):
    scales = np.geomspace(1, np.finfo(dtype).eps, n)
    return scales[:, None] * gaussian(rng, n, dtype) * scales


MATRICES = {
    "gaussian": gaussian,
    "cyclic": lambda rng, n, dtype: np.roll(np.eye(n), 1, axis=0),
    "jordan": jordan,
    "graded": graded,
    "half-rank": lambda rng, n, dtype: (
        gaussian(rng, n, dtype)[:, : n // 2] @ gaussian(rng, n, dtype)[: n // 2]
    ),
    "sparse": lambda rng, n, dtype: gaussian(rng, n, dtype) * (rng.random((n, n)) < 2 / n),
    "unitary": unitary,
}


def draw(name, n, dtype, seed=0):
    M = MATRICES[name](np.random.default_rng([seed, n]), n, dtype)
    return np.asfortranarray(M.astype(dtype))


def assert_form(M, T, Q, Z, error=0.0):
    """M = Q T Zᴴ, to LAPACK's own test ratio of 30 n ε, and T has only isolated 2×2 blocks."""
    n, allowed = len(M), 30 * len(M) * np.finfo(M.dtype).eps
    assert T.dtype == M.dtype
    Q, Z = (np.eye(n) if U is None else U.astype(complex) for U in (Q, Z))
    for U in (Q, Z):
        assert np.linalg.norm(U.conj().T @ U - np.eye(n)) <= allowed
    assert np.linalg.norm(Q @ T @ Z.conj().T - M) <= (allowed + error) * np.linalg.norm(M)
    below = T.diagonal(-1) != 0
    assert not np.tril(T, -2).any()
    assert not (below[1:] & below[:-1]).any()


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("n", [1, 2, 3, 4, 17, 65, 105, 150])  # around each change of algorithm
def test_schur(name, n, dtype, monkeypatch):
    monkeypatch.delattr(schur_module, "_by_lapack")  # the kernel must converge by itself
    M = draw(name, n, dtype)
    T, Z = schur(M)
    assert_form(M, T, Z, Z)
    assert np.dtype(dtype).kind == "f" or not T.diagonal(-1).any()


@pytest.mark.parametrize("dtype", DTYPES)
def test_large_iterations_with_blas(dtype, monkeypatch):
    for module in (schur_module, periodic, factorizations):
        monkeypatch.setattr(module, "favours_blas", lambda n: True)
    factors = [draw("gaussian", 140, dtype, seed) for seed in range(4)]
    T, Z = schur(factors[0])
    assert_form(factors[0], T, Z, Z)
    assert_periodic_form(*factors, periodic.periodic_qz(*factors))


@pytest.fixture
def second_thread(monkeypatch):
    monkeypatch.setattr(shared_schur, "_SHARED_FROM", 0)
    monkeypatch.setattr(shared_schur, "has_second_thread", lambda: True)
    monkeypatch.delattr(schur_module, "_by_lapack")


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("with_blas", [False, True])
def test_schur_vectors_from_a_second_thread(with_blas, dtype, second_thread, monkeypatch):
    monkeypatch.setattr(shared_schur, "favours_blas", lambda n: with_blas)
    for n in (129, 130, 250):  # around the end of a block of reflectors
        M = draw("gaussian", n, dtype)
        T, Z = schur(M)
        assert_form(M, T, Z, Z)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", MATRICES)
def test_two_threads_decompose_structured_matrices(name, dtype, second_thread):
    M = draw(name, 140, dtype)
    T, Z = schur(M)
    assert_form(M, T, Z, Z)


@pytest.mark.parametrize("power", [-500, 500])
def test_two_threads_decompose_a_matrix_that_the_kernel_scales(power, second_thread):
    M = draw("gaussian", 200, float)
    T, Z = schur(M * 2.0**power)
    assert_form(M, T * 2.0**-power, Z, Z)


@pytest.mark.parametrize("side", ["hessenberg", "recorded_schur", "apply_recorded"])
def test_an_error_on_one_thread_leaves_neither_waiting(side, second_thread, monkeypatch):
    def fail(*arguments):
        raise MemoryError

    monkeypatch.setattr(schur_module._bindings, side, fail)
    with pytest.raises(MemoryError):
        schur(draw("gaussian", 250, float))


def test_an_interrupt_stops_a_recorded_iteration():
    def interrupt(factor):
        received.append(factor)
        raise KeyboardInterrupt

    received, H = [], np.asfortranarray(np.triu(draw("gaussian", 150, float), -1))
    with pytest.raises(KeyboardInterrupt):
        schur_module._bindings.recorded_schur(H, interrupt)
    assert len(received) == 1


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("n", [1, 2, 3, 17, 18, 51])  # around the width of a panel
def test_hessenberg(name, n, dtype):
    M = draw(name, n, dtype)
    reflectors = factorizations.Reflectors(M)
    H, applied = reflectors.hessenberg(), reflectors.apply(np.eye(n, dtype=dtype))
    Z, allowed = reflectors.into_matrix(), 30 * n * np.finfo(dtype).eps
    assert np.linalg.norm(Z - applied) <= allowed
    assert np.linalg.norm(Z.conj().T @ Z - np.eye(n)) <= allowed
    assert np.linalg.norm(Z @ H @ Z.conj().T - M) <= allowed * np.linalg.norm(M)


@pytest.mark.parametrize("orders", [[1, 1, 1], [2, 1, 3, 1], [2] * 150, [5, 120, 1, 7]])
def test_schur_keeps_the_stages_of_a_shuffled_cascade_apart(orders):
    rng = np.random.default_rng(len(orders))
    stage = rng.permutation(np.repeat(range(len(orders)), orders))
    M = gaussian(rng, len(stage), float) * (stage[:, None] <= stage)
    T, Z = schur(M)
    assert_form(M, T, Z, Z)
    assert not Z[stage[:, None] != np.sort(stage)].any()


@pytest.mark.parametrize("dtype", DTYPES)
def test_schur_falls_back_to_lapack(dtype, monkeypatch):
    def stall(T, *options):
        T[:] = np.nan
        raise LinAlgError("the eigenvalue iteration did not converge")

    monkeypatch.setattr(schur_module._bindings, "schur", stall)
    M = draw("gaussian", 9, dtype)
    T, Z = schur(M)
    assert_form(M, T, Z, Z)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("decompose", [pencils.qz, pencils.cheap_qz])
def test_pencils(decompose, name, dtype):
    A, B = draw(name, 30, dtype), draw("gaussian", 30, dtype, seed=1)
    for pencil in ((A, B), (B, A)):
        form = decompose(*pencil)
        assert form.error < pencils.LARGEST_USEFUL_ERROR
        for M, T in zip(pencil, form, strict=False):
            assert_form(M, T, form.Q, form.Z, 3 * form.error)  # which is an estimate


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("n", [2, 3, 4, 5, 11, 45])  # the last has the blocked reduction
def test_the_qz_kernel(name, n, dtype, monkeypatch):
    monkeypatch.delattr(pencils, "_by_lapack")  # the kernel must converge by itself
    A = draw(name, n, dtype)
    for B in (draw("gaussian", n, dtype, seed=1), draw(name, n, dtype, seed=1)):
        for pencil in ((A, B), (B, A)):
            form = pencils.qz(*pencil)
            for M, T in zip(pencil, form, strict=False):
                assert_form(M, T, form.Q, form.Z)
            assert np.dtype(dtype).kind == "f" or not form.S.diagonal(-1).any()


def test_a_real_pencil_keeps_blocks_only_for_complex_eigenvalues():
    A, B = (draw("gaussian", 40, float, seed) for seed in (0, 1))
    pairs = np.count_nonzero(scipy.linalg.eigvals(A, B).imag > 0)
    assert np.count_nonzero(pencils.qz(A, B).S.diagonal(-1)) == pairs


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("by_lapack", [False, True])
@pytest.mark.parametrize("share", [0.27, 0.9])  # of the range of exponents: 1e83 and 1e277
def test_terms_of_very_different_size(share, by_lapack, dtype, monkeypatch):
    if by_lapack:
        monkeypatch.setattr(pencils, "_MULTISHIFT_FROM", 0)
    large = 2.0 ** int(share * np.finfo(dtype).maxexp)
    given = [draw("gaussian", 4, dtype, seed) for seed in range(4)]
    for scales in ([large, 1 / large] * 2, [1 / large, large, large, 1], [large] * 4):
        scaled = [M * scale for M, scale in zip(given, scales, strict=True)]
        for decompose in (pencils.qz, pencils.cheap_qz):
            form = decompose(*scaled[:2])
            for M, T, scale in zip(given[:2], form, scales, strict=False):
                assert_form(M, T / scale, form.Q, form.Z, 3 * form.error)
        for decompose in (periodic.periodic_qz, periodic.cheap_periodic_qz):
            form = decompose(*scaled)
            factors = [T / scale for T, scale in zip(form, scales, strict=False)]
            assert_periodic_form(*given, (*factors, *form[4:]))
        T, Z = schur(scaled[0])
        assert_form(given[0], T / scales[0], Z, Z)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", MATRICES)
def test_qz_after_our_own_reduction(name, dtype, monkeypatch):
    monkeypatch.setattr(pencils, "_MULTISHIFT_FROM", 0)
    if not pencils.available("laqz0", np.dtype(dtype)):
        pytest.skip("this LAPACK has no multishift QZ")
    monkeypatch.delattr(pencils, "_gges")  # no driver may stand in
    A, B = draw(name, 90, dtype), draw("gaussian", 90, dtype, seed=1)
    for pencil in ((A, B), (B, A)):
        form = pencils.qz(*pencil)
        for M, T in zip(pencil, form, strict=False):
            assert_form(M, T, form.Q, form.Z)


@pytest.mark.parametrize("n", [31, pencils._MULTISHIFT_FROM])
def test_an_isolated_eigenvalue_of_a_pencil_stays_exact(n):
    A, B = (draw("gaussian", n, float, seed) for seed in (0, 1))
    A[9], B[9] = 0, 0
    A[9, 30], B[9, 30] = 3, 7
    form = pencils.qz(A, B)
    assert_form(A, form.S, form.Q, form.Z)
    assert (3, 7) in zip(form.S.diagonal(), form.T.diagonal(), strict=True)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("n", [12, 70])
@pytest.mark.parametrize("fault", ["missing", "no convergence", "wrong but confident"])
def test_the_classical_qz_stands_in_for_the_multishift_one(fault, n, dtype, monkeypatch):
    monkeypatch.setattr(pencils, "_by_kernel", lambda S, T: None)
    called, call = [], pencils.call

    def faulty(routine, dtype, *arguments, **options):
        called.append(routine)
        info = call(routine, dtype, *arguments, **options)
        if routine != "gges":
            arguments[5 if routine == "gges3" else 6][0, 0] += 1
            return int(fault == "no convergence")
        return info

    monkeypatch.setattr(pencils, "call", faulty)
    if fault == "missing":
        monkeypatch.setattr(pencils, "available", lambda routine, dtype: routine == "gges")
    A, B = (draw("gaussian", n, dtype, seed) for seed in (0, 1))
    form = pencils.qz(A, B)
    assert called[-1] == "gges"
    assert fault != "missing" or called == ["gges"]
    assert_form(A, form.S, form.Q, form.Z)
    assert_form(B, form.T, form.Q, form.Z)


def test_a_qz_that_never_converges_is_an_error(monkeypatch):
    monkeypatch.setattr(pencils, "_by_kernel", lambda S, T: None)
    monkeypatch.setattr(pencils, "call", lambda *arguments, **options: 1)
    with pytest.raises(LinAlgError, match="QZ algorithm did not converge"):
        pencils.qz(draw("gaussian", 4, float), draw("gaussian", 4, float, seed=1))


def assert_periodic_form(A, B, C, D, form):
    TA, TB, TC, TD, U, V, P, Q, error = form
    for relation in ((A, TA, P, U), (C, TC, P, V), (B, TB, Q, V), (D, TD, Q, U)):
        assert_form(*relation, 3 * error)


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("n", [1, 2, 3, 5, 24, 131])  # the last is done in windows
def test_periodic_qz_with_each_factor_awkward_in_turn(name, n, dtype):
    for awkward in range(4) if n < 100 else [DTYPES.index(dtype)]:
        factors = [draw(name if k == awkward else "gaussian", n, dtype, k) for k in range(4)]
        assert_periodic_form(*factors, periodic.periodic_qz(*factors))


@pytest.mark.parametrize("dtype", [np.float64, np.complex64])
@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("n", [7, 131])
@pytest.mark.parametrize("decompose", [periodic.periodic_qz, periodic.cheap_periodic_qz])
def test_periodic_forms_with_all_factors_awkward(decompose, name, n, dtype):
    factors = [draw(name, n, dtype, seed) for seed in range(4)]
    if name == "cyclic":  # or the product would be the identity
        factors[1:] = 3 * [np.eye(n, dtype=dtype, order="F")]
    assert_periodic_form(*factors, decompose(*factors))


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
@pytest.mark.parametrize("multiple", [1, 3])
def test_periodic_bases_do_not_drift_beside_identities(multiple, dtype):
    n = 60
    identity = multiple * np.eye(n, dtype=dtype, order="F")
    form = periodic.periodic_qz(draw("cyclic", n, dtype), *3 * [identity])
    for U in form[4:8]:
        assert np.linalg.norm(U.conj().T @ U - np.eye(n)) < 3 * n * np.finfo(dtype).eps


def test_lapack_leaves_nothing_below_the_diagonal_of_a_complex_form():
    rng, shape = np.random.default_rng(467637013), (2, 230, 230)
    M = (rng.standard_normal(shape) + 1j * rng.standard_normal(shape)) * (
        rng.random(shape) < 3 / 230
    )
    A, B = (np.array(each, np.complex64, order="F") for each in M)
    S, T, Q, Z, _ = pencils.qz(A, B)
    assert_form(A, S, Q, Z)
    assert_form(B, T, Q, Z)
    assert not np.tril(S, -1).any() and not np.tril(T, -1).any()


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("n", [1, 2, 3, 20, 66, 67, 140])  # up to three batches of rotations
def test_hessenberg_triangular(name, n, dtype):
    A, B = draw(name, n, dtype), draw("half-rank", n, dtype)
    S, T, Q, Z, _ = pencils.hessenberg_triangular(A, B)
    assert_form(B, T, Q, Z)
    assert not np.tril(S, -2).any() and not T.diagonal(-1).any()
    allowed = 30 * n * np.finfo(dtype).eps
    assert scipy.linalg.norm(Q @ S @ Z.conj().T - A) <= allowed * np.linalg.norm(A)
