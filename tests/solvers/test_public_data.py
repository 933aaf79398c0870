"""Matrices that other people made, and the answers that they published."""

import warnings

import numpy as np
import pytest
import scipy.io
import scipy.linalg

import sylvref as sr

from .judge import (
    COUPLED,
    GENERALIZED,
    GENERALIZED_STARS,
    PROMISE,
    STARS,
    SYLVESTER,
    Form,
    Problem,
    distance,
    each_method,
    flat,
    norm,
)


def stein_like(d):
    return sr.GeneralizedSylvester(d["A"], d["B"], np.eye(len(d["A"])), np.eye(len(d["B"]))), d["C"]


def stein(d):
    identity = np.eye(len(d["A"]))
    return sr.GeneralizedSylvester(d["A"].T, d["A"], -identity, identity), d["C"]


EXAMPLES = {
    "SB04MD": lambda d: (sr.Sylvester(d["A"], d["B"]), d["C"]),
    "SB04ND": lambda d: (sr.Sylvester(d["A"], d["B"]), d["C"]),
    "SB04PD": stein_like,
    "SB04QD": stein_like,
    "SB04RD": stein_like,
    "SB04OD": lambda d: (sr.CoupledSylvester(d["A"], -d["B"], d["D"], -d["E"]), (d["C"], d["F"])),
    "SB03MD": stein,
    "SG03AD": lambda d: (sr.GeneralizedSylvester(d["A"].T, d["E"], d["E"].T, d["A"]), d["Y"]),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_slicot_examples_to_their_four_decimals(data_dir, name):
    data = dict(np.load(data_dir / "slicot_examples" / f"{name}.npz"))
    equation, rhs = EXAMPLES[name](data)
    published = data["X"] if "X" in data else (data["R"], data["L"])
    for method in equation.methods:
        np.testing.assert_allclose(equation.solve(rhs, method), published, rtol=0, atol=5e-5)


def dense(M):
    return (M.toarray() if scipy.sparse.issparse(M) else M).astype(float)


@pytest.mark.parametrize("method", ["drop-in", "schur", "hessenberg-schur"])
@pytest.mark.parametrize("name", ["building", "pde", "cdplayer", "heat"])
def test_gramians_and_hankel_singular_values(data_dir, name, method):
    data = scipy.io.loadmat(data_dir / "slicot_mor" / f"{name}.mat")
    B, C, S, R = (dense(data[key]) for key in "BCSR")
    gramians = []
    # A goes in as it loads: sparse, and for pde int16.
    for A, rhs, factor in [(data["A"], -B @ B.T, S), (data["A"].T, -C.T @ C, R)]:
        if method == "drop-in":
            X = sr.solve_continuous_lyapunov(A, rhs)
        else:
            X = sr.Sylvester(A, A.T).solve(rhs, method)
        assert np.array_equal(X, X.T)
        assert Problem(SYLVESTER, (dense(A), dense(A).T)).ratio(X, rhs) <= PROMISE
        assert distance(X, factor.T @ factor) < 1e-9
        gramians.append(X)
    computed = np.sqrt(np.sort(abs(np.linalg.eigvals(gramians[0] @ gramians[1])))[::-1])
    published = np.sort(data["hsv"].ravel())[::-1]
    leading = published > 1e-3 * published[0]  # the product squares the others into rounding
    np.testing.assert_allclose(computed[leading], published[leading], rtol=1e-6)


def test_a_descriptor_pencil_with_infinite_eigenvalues(data_dir):
    data = scipy.io.loadmat(data_dir / "slicot_mor" / "mna1.mat")
    A, E, B = (dense(data[key]) for key in "AEB")
    # The moments at nine real shifts: column k solves (A - σₖE)x = bₖ.
    shifts = np.diag(np.logspace(8, 10, 9))
    problem = Problem(GENERALIZED, (A, np.eye(9), E, -shifts))
    X = sr.GeneralizedSylvester(data["A"], np.eye(9), data["E"], -shifts).solve(data["B"])
    assert problem.ratio(X, B) <= PROMISE
    columns = [
        scipy.linalg.solve(A - s * E, b) for s, b in zip(shifts.diagonal(), B.T, strict=True)
    ]
    assert distance(X, np.transpose(columns)) < 1e-6
    # Both pencils of its Lyapunov equation have the eigenvalue ∞.
    with pytest.raises((sr.SingularEquationError, sr.IllConditionedWarning)):
        sr.GeneralizedSylvester(A, E.T, E, A.T).solve(-B @ B.T)


@pytest.mark.parametrize("pencil", [("bfw62a", "bfw62b"), ("speaker107k", "speaker107m")], ids=min)
@each_method([GENERALIZED, *STARS, *GENERALIZED_STARS, COUPLED], without=("kronecker", "reference"))
def test_slepc_pencils(data_dir, pencil, form, method):
    K, M = (dense(scipy.io.mmread(data_dir / "slepc" / f"{name}.mtx")) for name in pencil)
    B, D = np.eye(len(K)) + np.eye(len(K), k=1) / 4, np.eye(len(K)) * np.linalg.norm(K, 2)
    problem = Problem(form, (K, M) if form in STARS else (K, B, M, D))
    rhs = problem.random_rhs(complex if form.conjugates else float)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            X = problem.equation().solve(rhs, method)
        except sr.SingularEquationError:
            # Rounding decides between this and a warning where an eigenvalue is on the unit circle.
            assert form == Form("generalized-star", "H")
            assert min(abs(scipy.linalg.eigvals(K, M @ D) - 1)) < 1e-15
            return
    assert problem.ratio(X, rhs) <= PROMISE
    # The loudspeaker's stiffness is singular. A warning is due only where X proves it right.
    probe = problem.random_unknown()
    condition = norm(flat(X)) / norm(flat(rhs)) * norm(flat(problem.lhs(probe))) / norm(flat(probe))
    assert condition > 1e11 if caught else condition < 1e15
