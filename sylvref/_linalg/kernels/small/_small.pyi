from typing import Any

from ...._core.arrays import Array

STANDARD: int
PENCIL: int
COUPLED: int
STAR_T: int
STAR_H: int
LYAPUNOV: int
STEIN: int
LYAPUNOV_E: int
STEIN_E: int

def frozen_copy(value: Any) -> Array | None: ...

class Factors:
    def solve(self, rhs: Any, adjoint: bool) -> Any: ...

class Path:
    def __init__(self, form: int, largest_order: int, thresholds: dict[str, float]) -> None: ...
    def solve(self, coefficients: tuple[Any, ...], rhs: Any, sign: int = 1) -> Any: ...
    def factor(self, coefficients: tuple[Any, ...]) -> Factors | None: ...
    def solve_stack(
        self, coefficients: tuple[Array, ...], rhs: Array, X: Array, solved: Array
    ) -> None: ...
