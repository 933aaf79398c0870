"""How much to measure. asv's processes learn the profile from an environment variable."""

from __future__ import annotations

import os
from dataclasses import dataclass

VARIABLE = "SYLVREF_BENCH_PROFILE"


@dataclass(frozen=True)
class Profile:
    sizes: tuple[int, ...]
    largest_reference: int  # its Python loops take a minute at n = 500
    kronecker_sizes: tuple[int, ...]
    memory_sizes: tuple[int, ...]
    polynomial_sizes: tuple[int, ...]
    flop_sizes: tuple[int, ...]
    kronecker_flop_sizes: tuple[int, ...]
    stage_size: int
    # asv's (fewest samples, most samples, seconds after which the fewest will do)
    repeat: tuple[int, int, float]


PROFILES = {
    "quick": Profile(
        sizes=(4, 8, 16),
        largest_reference=16,
        kronecker_sizes=(4, 8, 16),
        memory_sizes=(8,),
        polynomial_sizes=(2,),
        flop_sizes=(4, 8, 12),
        kronecker_flop_sizes=(2, 3, 4),
        stage_size=16,
        repeat=(2, 2, 1.0),
    ),
    "default": Profile(
        sizes=(4, 8, 16, 32, 64, 126, 250),
        largest_reference=32,
        kronecker_sizes=(4, 8, 16, 24, 32),
        memory_sizes=(32, 64, 126),
        polynomial_sizes=(2, 4, 6),
        flop_sizes=(8, 16, 32, 48),
        kronecker_flop_sizes=(4, 6, 8, 10),
        stage_size=250,
        repeat=(3, 25, 0.1),
    ),
    # For comparing two commits: few points, and enough samples for asv's significance test.
    "regressions": Profile(
        sizes=(10, 126),
        largest_reference=10,
        kronecker_sizes=(16,),
        memory_sizes=(126,),
        polynomial_sizes=(4,),
        flop_sizes=(16,),
        kronecker_flop_sizes=(4,),
        stage_size=126,
        repeat=(6, 30, 0.3),
    ),
    "long": Profile(
        sizes=(2, 4, 6, 8, 12, 16, 24, 32, 64, 90, 126, 180, 250, 354, 500, 708, 1000),
        largest_reference=500,
        kronecker_sizes=(2, 4, 6, 8, 12, 16, 24, 32, 40, 48, 64),
        memory_sizes=(32, 64, 126, 250, 500),
        polynomial_sizes=(2, 3, 4, 5, 6, 8, 10),
        flop_sizes=(8, 16, 32, 48, 64, 96, 128),
        kronecker_flop_sizes=(4, 6, 8, 10, 12, 16),
        stage_size=1000,
        repeat=(3, 15, 3.0),
    ),
}


def current() -> Profile:
    name = os.environ.get(VARIABLE, "default")
    if name not in PROFILES:
        raise ValueError(f"{VARIABLE} must be one of {', '.join(PROFILES)}, not {name!r}")
    return PROFILES[name]
