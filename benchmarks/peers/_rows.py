"""The rows of the comparison: their inputs, their contestants and their targets."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io
import scipy.sparse

import sylvref as sr

from ..suite.problems import RECIPES, Problem
from . import _contestants as enter
from ._race import MEMORY, Comparison, Contestant

QZ = ("scipy.linalg.qz",)
PEERS = ("scipy", "mepack", "slycot")
Field = Callable[[Problem], list[Contestant]]


@dataclass(frozen=True)
class Row:
    """``problem`` takes a bound on the sizes, by which the quick profile shrinks the row."""

    name: str
    equation: str
    problem: Callable[[int], Problem]
    field: Field
    comparisons: list[Comparison]


def _row(
    name: str,
    equation: str,
    n: int,
    field: Field,
    *comparisons: Comparison,
    m: int | None = None,
    dtype: str | None = None,
    shape: Callable[[Problem], Problem] = lambda problem: problem,
) -> Row:
    """A row on Gaussian matrices, to which ``shape`` can give a structure."""
    recipe = replace(RECIPES[equation], dtype=dtype or RECIPES[equation].dtype)

    def problem(bound: int) -> Problem:
        return shape(recipe.draw(min(n, bound), min(m or n, bound)))

    size = f"{m}x{n}" if m else n
    return Row(f"{name}-{size}", equation, problem, field, list(comparisons))


def _faster(
    against: str | tuple[str, ...], target: float | None = None, ours: str = "auto"
) -> Comparison:
    if isinstance(against, str):
        return Comparison(ours, (against,), target)
    measure = "speed-up over the fastest peer" if len(against) > 1 else "speed-up"
    return Comparison(ours, against, target, measure=measure)


def _methods(*methods: str) -> Field:
    return lambda problem: [enter.ours(problem, method) for method in methods]


def _sylvester(problem: Problem, methods: tuple[str, ...] = ("auto",)) -> list[Contestant]:
    return [*_methods(*methods)(problem), *enter.sylvester_peers(problem)]


def _generalized(problem: Problem) -> list[Contestant]:
    return [enter.ours(problem), enter.generalized_peer(problem)]


def _beside_qz(problem: Problem) -> list[Contestant]:
    A, B = problem.coefficients[:2]
    return [enter.ours(problem), enter.qz(A, B.T)]


def _with_stages(field: Field, products: int) -> Field:
    return lambda p: [*field(p), enter.staged(p), enter.factored(p), enter.gemm(p, products)]


_STAGE_TARGETS = (
    Comparison("schur" + enter.OUTSIDE, ("schur",), 0.25, "<=", "share outside the decompositions"),
    Comparison("factored", ("schur",), 0.2, "<=", "cost of a further right-hand side"),
    Comparison("factored" + enter.TRIANGULAR, ("gemm",), 1 / 3, ">=", "share of gemm's flop rate"),
)


def _lyapunov(problem: Problem) -> Problem:
    A, C = problem.coefficients[0], problem.rhs
    return Problem(sr.Sylvester, (A, A.T.copy()), C + C.T)


def _structures(problem: Problem) -> list[Contestant]:
    A, B = problem.coefficients
    # The shift keeps the triangular equation well conditioned.
    shift = len(A) ** 0.5 * np.eye(len(A))
    pairs = {
        "general": (A, B),
        "symmetric": (A + A.T, B + B.T),
        "triangular": (np.triu(A) + shift, np.triu(B) + shift),
        "B = A^H": (A, A.T.copy()),
    }
    return [enter.ours(replace(problem, coefficients=M), name=name) for name, M in pairs.items()]


def _nearly_singular(problem: Problem) -> Problem:
    """The dearest way to fall back: the cheap forms are made, and only then prove too coarse."""
    A, B, C, D = problem.coefficients
    # Each pencil gets the eigenvalue 0, all but exactly, at the cost of a change of rank one.
    A, D = (M - (1 - 1e-9) * M.mean(axis=0) for M in (A, D))
    return replace(problem, coefficients=(A, B, C, D))


def _memory_row(equation: str, n: int, *methods: str, name: str = "memory") -> Row:
    return _row(
        f"{name}-{equation}",
        equation,
        n,
        lambda problem: [enter.traced(problem, method) for method in methods],
        *(Comparison(method + MEMORY, (), 20, "<=", "peak memory") for method in methods),
        *(Comparison(method, (), None, "<=", "time") for method in methods if name == "large"),
    )


_MAIN_KINDS = ("sylvester", "generalized", "star")
_OTHER_KINDS = ("generalized-star", "coupled", "like", "generalized-like")
_TALL = ("auto", "schur", "hessenberg-schur")

STANDARD = [
    _row("sylvester", "sylvester", 1000, _sylvester,
         _faster("mepack", 1.5), _faster("scipy", 3.5), _faster("slycot")),
    _row("sylvester", "sylvester", 100, _sylvester, _faster(PEERS, 1)),
    _row("sylvester", "sylvester", 10, _sylvester, _faster("scipy", 0.7), _faster(PEERS)),
    _row("generalized", "generalized", 1000, _with_stages(_generalized, products=2),
         _faster("mepack", 10), _faster("mepack", 6, "schur"), *_STAGE_TARGETS),
    _row("generalized", "generalized", 100, _generalized, _faster("mepack", 1.5)),
    _row("generalized", "generalized", 10, _generalized, _faster("mepack")),
    _row("star", "star", 1000, _with_stages(_beside_qz, products=1),
         _faster(QZ, 7), _faster(QZ, 3, "schur"), *_STAGE_TARGETS),
    _row("star", "star", 60, _methods("auto", "kronecker"), _faster("kronecker", 200)),
    _row("generalized-star", "generalized-star", 500, _beside_qz, _faster(QZ, 1.5)),
    _row("lyapunov", "sylvester", 1000, enter.lyapunov_contestants,
         _faster("scipy", 2), _faster("mepack"), _faster("slycot"), shape=_lyapunov),
    _row("complex-sylvester", "sylvester", 500, _sylvester, _faster("scipy"), dtype="complex128"),
    _row("complex-generalized", "generalized", 300, _beside_qz, _faster(QZ), dtype="complex128"),
    _row("complex-star", "star-H", 300, _beside_qz, _faster(QZ)),
    _row("float32-sylvester", "sylvester", 1000, _sylvester,
         _faster("scipy"), _faster("mepack"), dtype="float32"),
    _row("tall-sylvester", "sylvester", 10, partial(_sylvester, methods=_TALL),
         _faster(PEERS), _faster("schur"), _faster("hessenberg-schur"), m=2000),
    _row("tall-generalized", "generalized", 10, _methods(*_TALL),
         _faster("schur"), _faster("hessenberg-schur"), m=1000),
    _row("structured", "sylvester", 500, _structures,
         *(_faster("general", ours=name) for name in ("symmetric", "triangular", "B = A^H"))),
    _row("fallback", "generalized", 500, _methods("auto", "schur"),
         Comparison("auto", ("schur",), 1.5, "<=", "cost of falling back"), shape=_nearly_singular),
    *(_memory_row(equation, 500, "auto", "schur") for equation in _MAIN_KINDS),
    *(_memory_row(equation, 300, "auto", "schur") for equation in _OTHER_KINDS),
    Row("import", "", lambda bound: RECIPES["sylvester"].draw(0), lambda _: [enter.importing()],
        [Comparison("import", (), 0.05, "<=", "time added to import scipy.linalg")]),
]  # fmt: skip

LARGE = [_memory_row(equation, 4000, "auto", name="large") for equation in _MAIN_KINDS]


def data_rows(folder: Path) -> list[Row]:
    """Rows on the public matrices, laid out as docs/development.md describes."""

    def gramian(name: str, bound: int) -> Problem:
        model = scipy.io.loadmat(folder / "slicot_mor" / f"{name}.mat")
        A, B = _dense(model["A"]), _dense(model["B"])
        return Problem(sr.Sylvester, (A, A.T.copy()), -B @ B.T)

    def pencil(first: str, second: str, bound: int) -> Problem:
        A, E = (_dense(scipy.io.mmread(folder / "slepc" / f"{M}.mtx")) for M in (first, second))
        # The pencils (A, E) and (-A - shift E, E) would share eigenvalues without the shift.
        shift = np.linalg.norm(A) / np.linalg.norm(E)
        return Problem(sr.GeneralizedSylvester, (A, E.T, E, A.T + shift * E.T), np.eye(len(A)))

    def railtrack(bound: int) -> Problem:
        model = scipy.io.loadmat(folder / "nlevp" / "railtrack.mat")
        A, B = _dense(model["sA"]), _dense(model["sB"])
        return Problem(sr.StarSylvester, (B, A), A)

    pencils = {"waveguide": ("bfw62a", "bfw62b"), "speaker": ("speaker107k", "speaker107m")}
    return [
        *(
            Row(f"data-{name}", "sylvester", partial(gramian, name), enter.lyapunov_contestants,
                [_faster("scipy"), _faster(PEERS)])
            for name in ("building", "pde", "cdplayer", "heat")
        ),
        *(
            Row(f"data-{name}", "generalized", partial(pencil, *files), _generalized,
                [_faster("mepack")])
            for name, files in pencils.items()
        ),
        Row("data-railtrack", "star", railtrack, _beside_qz, [_faster(QZ)]),
    ]  # fmt: skip


def _dense(M: Any) -> Any:
    M = M.toarray() if scipy.sparse.issparse(M) else M
    return M.astype(np.promote_types(M.dtype, np.float64))
