"""The fast route for pencils must not cost accuracy: "auto" against "schur"."""

from functools import partial
from typing import Any

import numpy as np

from sylvref import families
from sylvref._core.structure import Form
from sylvref._kinds.registry import constant_kinds
from sylvref.families import Problem
from sylvref.families._assembly import problem_from
from sylvref.families._operator import apply, coefficients_of, operator_from, operator_of
from sylvref.families._variants import variants_by_name
from sylvref.oracle._solve import TwoDoubles

from ..._claim import Case, Family, Inapplicable, claim, record
from ...accuracy import _truth
from ...accuracy._grading import LIBRARY_REFUSALS, attempt
from ...accuracy._judges import Solver, by_method
from ...accuracy._residual import unit_roundoff
from ...accuracy._sweeps import columns, sweep
from ..kochar20._inversion import solve_by_inversion

_MEDIAN, _WORST = 2, 10
# A case is this many equations, so that it has a median.
_DRAWS = 9


def _pairs(kind: str) -> list[tuple[str, str]]:
    """The variants whose solvability depends on a pencil, and not on single matrices."""
    has_pencils = constant_kinds()[kind].form in (Form.TWO_SIDED, Form.COUPLED)
    return [
        ("random", name)
        for name, f in variants_by_name(kind).items()
        if (has_pencils or f.pencil or f.transpose) and f.basis is None
    ]


def _sweeps() -> list[Family]:
    return [
        sweep(f"{kind}-{label}", kind, _pairs(kind), sizes, counts, chunk=1)
        for kind in constant_kinds()
        for label, sizes, counts in (
            ("small", (30, 12, 48), (1, 1, 12)),
            ("medium", (66,), (0, 1, 4)),  # the first orders at which every kind takes a quotient
            ("large", (100, 200), (0, 0, 2)),
        )
        if _pairs(kind)
    ]


def _integer_problem(case: Case, draw: int) -> Problem:
    """Integers from -9 to 9 in the coefficients and in X, so that the right-hand side is exact."""
    kind, variant, dtype = case["kind"], case["variant"], np.dtype(case["dtype"])
    shaped = families.generate("random", kind, (case["m"], case["n"]), variant=variant, dtype=dtype)
    rng = np.random.default_rng([case["seed"], draw])

    def integers(shape: tuple[int, ...]) -> np.ndarray:
        real, imaginary = rng.integers(-9, 10, (2, *shape))
        return (real + 1j * imaginary if dtype.kind == "c" else real).astype(dtype)

    coefficients = {letter: integers(M.shape) for letter, M in coefficients_of(shaped)[0].items()}
    operator = operator_from(kind, coefficients, variant)
    X = [integers(shape) for shape in operator.unknown_shapes]
    rhs = operator.pack(apply(operator, X))
    return problem_from(shaped.request, coefficients, rhs, solution=tuple(X))


def _error_ratios(solver: Solver, case: Case) -> list[float]:
    """The solver's error over that of "schur", on the draws that "schur" solves in silence."""
    ratios, u = [], unit_roundoff(case["dtype"])
    for draw in range(_DRAWS):
        problem = _integer_problem(case, draw)
        truth = [TwoDoubles(X.astype(complex), np.zeros(X.shape)) for X in problem.solution]
        schur, other = (
            attempt(partial(solve, problem), LIBRARY_REFUSALS)
            for solve in (by_method("schur"), solver)
        )
        if schur.ending == "returned" and not schur.warned:
            errors = [
                _truth.forward_error(result.X, truth) if result.ending == "returned" else np.inf
                for result in (other, schur)
            ]
            record("pencils", **columns(case), auto_error=errors[0], schur_error=errors[1])
            ratios.append(errors[0] / max(errors[1], u))
    if len(ratios) <= _DRAWS // 2:
        raise Inapplicable
    return ratios


def _by_inversion(problem: Problem) -> Any:
    """Reduces ``AXB + CXD = E`` to a Sylvester equation, and does not refine."""
    if problem.request.kind != "generalized":
        return by_method("auto")(problem)
    A, B, C, D = operator_of(problem).coefficients.values()
    return solve_by_inversion(A, B, C, D, problem.rhs)


claim(
    "sylvref.auto-on-pencils",
    f'On pencils, the forward error of "auto" is at most {_MEDIAN} times that of "schur" at the '
    f"median of {_DRAWS} equations, and {_WORST} times at worst.",
    families=_sweeps(),
    judge=lambda case, ratios: np.median(ratios) <= _MEDIAN and max(ratios) <= _WORST,
    logic="passes",
    mutants={"inverts B and C, and does not refine": partial(_error_ratios, _by_inversion)},
    exact=False,
)(partial(_error_ratios, by_method("auto")))
