"""Other libraries' solvers, in the form that ``sylvref validate --solver`` calls.

Each library is imported on use: slycot and pymepack are optional, and under the GPL.
"""

from importlib import import_module
from typing import Any

import numpy as np
import scipy.linalg

__all__ = [
    "mepack_coupled",
    "mepack_generalized",
    "mepack_sylvester",
    "scipy_sylvester",
    "slycot_sylvester",
]


def scipy_sylvester(A: np.ndarray, B: np.ndarray, C: np.ndarray) -> Any:
    """``AX + XB = C`` by ``scipy.linalg.solve_sylvester``."""
    return scipy.linalg.solve_sylvester(A, B, C)


def slycot_sylvester(A: np.ndarray, B: np.ndarray, C: np.ndarray) -> Any:
    """``AX + XB = C`` by SLICOT's SB04MD, which is real and works in double precision."""
    return import_module("slycot").sb04md(len(A), len(B), *_real(A, B, C))


def mepack_sylvester(A: np.ndarray, B: np.ndarray, C: np.ndarray) -> Any:
    """``AX + XB = C`` by MEPACK's ``gesylv``, which is real."""
    return import_module("pymepack").gesylv(*_real(A, B, C))[0]


def mepack_generalized(
    A: np.ndarray, B: np.ndarray, C: np.ndarray, D: np.ndarray, E: np.ndarray
) -> Any:
    """``AXB + CXD = E`` by MEPACK's ``ggsylv``, which is real and takes square pencils."""
    if A.shape[0] != A.shape[1]:
        raise NotImplementedError("rectangular pencils")
    return import_module("pymepack").ggsylv(*_real(A, B, C, D, E))[0]


def mepack_coupled(*matrices: np.ndarray) -> Any:
    """The coupled equations, from A1, B1, A2, B2, C1 and C2, by MEPACK's real ``ggcsylv``."""
    return import_module("pymepack").ggcsylv(*_real(*matrices))[:2]


def _real(*matrices: np.ndarray) -> list[np.ndarray]:
    if any(map(np.iscomplexobj, matrices)):
        raise NotImplementedError("complex input")
    return [np.array(M, order="F") for M in matrices]
