"""The routes of the solver, without the refinement and the fallbacks that would hide their bugs.

A broken route often still leads to the right X, only more slowly. So these claims call the
library's private layers, and judge the first answer that each route gives.
"""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from sylvref import families
from sylvref._core.structure import Blocks
from sylvref._kinds.registry import KINDS, constant_kinds
from sylvref._solvers import select, small
from sylvref._solvers.checks.refinement import REFINE_ABOVE, refined
from sylvref._solvers.checks.scaling import Balanced, as_given
from sylvref._solvers.parts.solver import Solver
from sylvref.families._operator import apply, operator_of
from sylvref.families._problem import blocks

from ..._claim import Case, Family, Inapplicable, claim
from ...accuracy._grading import PROMISE
from ...accuracy._residual import relative_residual, unit_roundoff
from ...accuracy._sweeps import DTYPES, combinations, problem_of, sweep

# The structures that have a route or a shortcut of their own.
_STRUCTURES = ("random", "hermitian", "triangular", "lyapunov", "stein")
# The test of the adjoint divides by ‖L(Z)‖, which can be this many times under ‖L‖ ‖Z‖.
_ADJOINT_SLACK = 30


def _pairs(kind: str) -> list[tuple[str, str]]:
    """Families that are far from singular and from overflow, and the Gaussian one."""
    gaussian = [("random", variant) for variant in families.get("random").variants[kind]]
    others = combinations(kind, "well-conditioned", "rectangular-coefficients")
    return gaussian + [pair for pair in others if "extreme-scale" not in families.get(pair[0]).tags]


def _each_structure(kind: str, shapes: Sequence[tuple[int, int]], share: int) -> Family:
    """Every structure and variant at each shape. The default profile takes one in `share`."""
    grid = [
        (name, variant, shape)
        for (name, variant), shape in product(_pairs(kind), shapes)
        if name in _STRUCTURES
        and not variant.endswith(("permutation", "similarity"))
        and families.get(name).allows(kind, variant, shape)
    ]

    def make(rng: np.random.Generator, index: int) -> Case:
        name, variant, (m, n) = grid[index % len(grid)]
        dtype = DTYPES[(index + index // len(grid)) % 2 + 2 * (index % 5 == 4)]
        case = {"generator": name, "kind": kind, "variant": variant, "dtype": dtype}
        return case | {"m": m, "n": n, "seed": int(rng.integers(2**31))}

    label = "x".join(map(str, shapes[0]))
    return Family(f"{kind}-{label}", make, (0, len(grid) // share, 4 * len(grid)), chunk=4)


def _as_given(case: Case) -> Balanced:
    """The operator in the solver's own form, for a case that needs no scaling."""
    balanced = as_given(operator_of(problem_of(case)), np.dtype(case["dtype"]))
    if any(lines.shift for lines in balanced.outputs + balanced.unknowns):
        raise Inapplicable
    return balanced


def _rhs(case: Case) -> tuple[np.ndarray, ...]:
    return tuple(np.array(C, order="F") for C in blocks(problem_of(case).rhs))


class _Spoiled(Solver):
    """A solver whose every answer is too large by the same small fraction."""

    def __init__(self, inner: Solver, excess: float) -> None:
        self.inner, self.excess, self.error = inner, excess, inner.error

    def solve(self, rhs: Blocks) -> Blocks:
        return tuple(M * (1 + self.excess) for M in self.inner.solve(rhs))

    def adjoint(self) -> Solver:
        return _Spoiled(self.inner.adjoint(), self.excess)


def _first_answers(case: Case, excess: float = 0) -> list[tuple[Any, Any, Solver]]:
    """For each method: X, the adjoint's solution Y of L*(Y) = X, and the solver."""
    found, methods = [], problem_of(case).equation.methods
    for method in sorted({"auto", "schur", "hessenberg-schur"} & set(methods)):
        solver = select.factor(_as_given(case).operator, method)
        X = _Spoiled(solver, excess).solve(_rhs(case))
        found.append((X, solver.adjoint().solve(X), solver))
    return found


def _inner(first: Sequence[np.ndarray], second: Sequence[np.ndarray]) -> float:
    pairs = zip(first, second, strict=True)
    return sum(float(np.vdot(M.astype(complex), N).real) for M, N in pairs)


def _is_backward_stable(case: Case, X: Any, Y: Any, solver: Solver) -> bool:
    problem = problem_of(case)
    operator = operator_of(problem)
    u = unit_roundoff(case["dtype"])
    # A similarity magnifies errors by its condition number, which is under 7.
    magnification = 7 if case["variant"].endswith("similarity") else 1
    limit = magnification * (PROMISE * u + solver.error)
    forward_limit = magnification * REFINE_ABOVE * u if solver.residual_suffices else limit
    # L*(Y) = X means that <Y, L(Z)> = <X, Z> for every Z. One random Z stands for all.
    rng = np.random.default_rng(case["seed"])
    Z = [rng.standard_normal(M.shape) + 1j * rng.standard_normal(M.shape) for M in X]
    image = apply(operator, Z)
    gap, size = _inner(Y, image) - _inner(X, Z), (_inner(Y, Y) * _inner(image, image)) ** 0.5
    adjoint_fits = abs(gap) <= _ADJOINT_SLACK * limit * size
    return bool(relative_residual(operator, X, problem.rhs) <= forward_limit and adjoint_fits)


# Past the orders at which the solver changes its algorithm: for large and for elongated X.
_LARGE = [
    family
    for kind in constant_kinds()
    for family in [
        _each_structure(kind, [(115, 115)], share=2 if KINDS[kind].parameter == "f" else 1),
        _each_structure(kind, [(210, 9), (7, 205)], share=1),
    ]
    if max(family.counts)
]

claim(
    "sylvref.routes",
    "Before any refinement or fallback, every route and its adjoint have a relative residual of "
    f"at most ${PROMISE}u$, plus the error that the route declares for an approximate "
    "decomposition. A route that corrects for that error itself needs no refinement.",
    families=[
        *(
            sweep(kind, kind, _pairs(kind), (1, 2, 3, 5, 9, 26, 4, 37), (8, count, 10 * count), 40)
            for kind in constant_kinds()
            if (count := max(40, len(_pairs(kind))))
        ),
        *_LARGE,
    ],
    judge=lambda case, found: all(_is_backward_stable(case, *answers) for answers in found),
    logic="passes",
    mutants={"loses four digits": lambda case: _first_answers(case, excess=1e-12)},
    exact=False,
)(_first_answers)


def _after_refinement(case: Case, refine: bool = True) -> Any:
    """X from a solver that errs by 2^6 to 2^14 roundoffs, with or without the test of entries."""
    balanced, (power, by_entries) = _as_given(case), divmod(case["seed"] % 18, 2)
    excess = 2 ** (6 + power) * unit_roundoff(case["dtype"])
    solver = _Spoiled(select.factor(balanced.operator, "schur"), excess)
    if not refine:
        return solver.solve(_rhs(case))
    return refined(balanced, solver, _rhs(case), bool(by_entries)).X


def _by_the_compiled_path(case: Case, adjoint: bool = False) -> Any:
    """X, or None if the path gives up."""
    problem = problem_of(case)
    factors = small.factor(operator_of(problem), np.dtype(case["dtype"]))
    return None if factors is None else factors.solve(problem.rhs, adjoint)


def _is_solved(case: Case, X: Any) -> bool:
    problem, limit = problem_of(case), PROMISE * unit_roundoff(case["dtype"])
    return X is not None and bool(relative_residual(operator_of(problem), X, problem.rhs) <= limit)


claim(
    "sylvref.refinement",
    rf"Refinement brings the answer of a slightly inaccurate solver to $\rho/u \le {PROMISE}$.",
    families=[
        sweep(kind, kind, _pairs(kind), (2, 3, 5, 9), (4, 20, 200)) for kind in constant_kinds()
    ],
    judge=_is_solved,
    logic="passes",
    mutants={"no refinement": lambda case: _after_refinement(case, refine=False)},
    exact=False,
)(_after_refinement)

claim(
    "sylvref.compiled-path",
    "The compiled path for small equations solves dense, well-conditioned ones itself. (It leaves "
    "some scalar equations to the general path.)",
    families=[
        sweep(kind, kind, pairs, (2, 3, 4, 5, 6, 9, 13, 22), (8, 48, 480))
        for kind in ("sylvester", "generalized", "coupled", "star", "lyapunov", "stein")
        if (
            pairs := [pair for pair in _pairs(kind) if pair[0] in ("circle", "complex-eigenvalues")]
        )
    ],
    judge=_is_solved,
    logic="passes",
    mutants={"solves the adjoint": lambda case: _by_the_compiled_path(case, adjoint=True)},
    exact=False,
)(_by_the_compiled_path)
