"""How much to measure. asv's processes learn the profile from an environment variable.

asv's pages show only the sizes that the latest run has, so removing a size hides its history.
"""

from __future__ import annotations

import os
from dataclasses import dataclass

VARIABLE = "SYLVREF_BENCH_PROFILE"


@dataclass(frozen=True)
class Profile:
    sizes: tuple[int, ...]
    # The smallest and the largest size, for each method that does not run at all of them.
    limits: dict[str, tuple[int, int]]
    kronecker_sizes: tuple[int, ...]
    # Further sizes for AX + XᵀB alone, large enough that time grows as the flops do.
    asymptotic_sizes: tuple[int, ...]
    asymptotic_kronecker_sizes: tuple[int, ...]
    memory_sizes: tuple[int, ...]
    polynomial_sizes: tuple[int, ...]
    # For single steps of the algorithms, for whole ones with their QZ, and for elimination.
    flop_sizes: tuple[int, ...]
    whole_flop_sizes: tuple[int, ...]
    kronecker_flop_sizes: tuple[int, ...]
    stage_size: int
    # asv's triple: the fewest samples, the most, and the seconds after which the fewest will do.
    repeat: tuple[int, int, float]
    # Asymptotic sizes that are not run, but stay in the grid for the sake of their history.
    retired_sizes: tuple[int, ...] = ()

    def skips(self, solver: str, n: int) -> bool:
        smallest, largest = self.limits.get(solver.partition("/")[2], (n, n))
        return not smallest <= n <= largest


PROFILES = {
    "quick": Profile(
        sizes=(4, 8, 16),
        limits={},
        kronecker_sizes=(4, 8, 16),
        asymptotic_sizes=(32,),
        asymptotic_kronecker_sizes=(20,),
        memory_sizes=(8,),
        polynomial_sizes=(2,),
        flop_sizes=(4, 8, 12),
        whole_flop_sizes=(4, 8, 12),
        kronecker_flop_sizes=(2, 3, 4),
        stage_size=16,
        repeat=(2, 2, 1.0),
    ),
    "default": Profile(
        sizes=(4, 8, 16, 32, 64, 126, 250),
        limits={
            "reference": (4, 32),
            "accurate": (126, 126),
            "schur": (4, 126),
            "hessenberg-schur": (4, 126),
        },
        kronecker_sizes=(4, 8, 16, 24, 32),
        asymptotic_sizes=(500, 708, 1000, 1414, 2000),
        asymptotic_kronecker_sizes=(40, 50, 64, 80),
        memory_sizes=(32, 64, 126),
        polynomial_sizes=(2, 4, 6),
        flop_sizes=(8, 16, 32, 48),
        whole_flop_sizes=(4, 6, 8, 16, 32, 64),
        kronecker_flop_sizes=(4, 6, 8, 10, 16),
        stage_size=250,
        repeat=(3, 7, 0.01),
        retired_sizes=(80, 1414),
    ),
    # For comparing two commits: few points, and enough samples for asv's significance test.
    "regressions": Profile(
        sizes=(10, 126),
        limits={"reference": (10, 10)},
        kronecker_sizes=(16,),
        asymptotic_sizes=(250,),
        asymptotic_kronecker_sizes=(32,),
        memory_sizes=(126,),
        polynomial_sizes=(4,),
        flop_sizes=(16,),
        whole_flop_sizes=(16,),
        kronecker_flop_sizes=(4,),
        stage_size=126,
        repeat=(6, 30, 0.3),
    ),
    "long": Profile(
        sizes=(2, 4, 6, 8, 12, 16, 24, 32, 64, 90, 126, 180, 250, 354, 500, 708, 1000),
        limits={"reference": (2, 500), "accurate": (8, 500)},
        kronecker_sizes=(2, 4, 6, 8, 12, 16, 24, 32, 40, 48, 64),
        asymptotic_sizes=(1414, 2000),
        asymptotic_kronecker_sizes=(80, 96),
        memory_sizes=(32, 64, 126, 250, 500),
        polynomial_sizes=(2, 3, 4, 5, 6, 8, 10),
        flop_sizes=(8, 16, 32, 48, 64, 96, 128),
        whole_flop_sizes=(4, 6, 8, 16, 32, 64, 90, 128),
        kronecker_flop_sizes=(4, 6, 8, 10, 12, 16, 24, 32),
        stage_size=1000,
        repeat=(1, 9, 0.4),
    ),
}


def current() -> Profile:
    name = os.environ.get(VARIABLE, "default")
    if name not in PROFILES:
        raise ValueError(f"{VARIABLE} must be one of {', '.join(PROFILES)}, not {name!r}")
    return PROFILES[name]
