"""The eigenvalues of a palindromic quadratic problem, in reciprocal pairs.

    python examples/palindromic.py                  a damped chain of masses, periodically repeated
    python examples/palindromic.py railtrack.mat    NLEVP's fast-train problem (n = 1005)

Both are ``(λ² A0ᵀ + λ A1 + A0) x = 0`` with A1 symmetric.
"""

import argparse
import sys

import numpy as np
import scipy.io

import sylvref as sr


def periodic_chain(masses: int, frequency: float = 0.5) -> tuple[np.ndarray, np.ndarray]:
    """A ladder of springs: each cell is a column of masses, tied to the next cell askew.

    λ is the factor by which a wave of this frequency changes from one cell to the next.
    """
    identity, neighbours = np.eye(masses), np.eye(masses, k=1)
    stiffness = 5 * identity - neighbours - neighbours.T
    damping = 0.1 * stiffness
    return (
        -identity - neighbours / 2,
        stiffness + 1j * frequency * damping - frequency**2 * identity,
    )


def railtrack(path: str) -> tuple[np.ndarray, np.ndarray]:
    data = scipy.io.loadmat(path)
    return data["sA"].T, data["sB"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("railtrack", nargs="?", help="a .mat file with the matrices sA and sB")
    parser.add_argument("--max-steps", type=int, default=50, help="of Newton's method")
    arguments = parser.parse_args()
    A0, A1 = railtrack(arguments.railtrack) if arguments.railtrack else periodic_chain(6)
    try:
        pairs = sr.riccati.palindromic_eigenvalues(A0, A1, max_steps=arguments.max_steps)
    except sr.riccati.ConvergenceError as error:
        print(error, file=sys.stderr)
        return 1
    print("Newton's relative residuals:", *(f"{rho:.0e}" for rho in pairs.riccati.residuals))
    print(f"{len(pairs.inner)} pairs; largest backward error {pairs.backward_errors.max():.1e}")
    print("The pairs nearest the unit circle:")
    for inner, outer in zip(pairs.inner[::-1][:6], pairs.outer[::-1], strict=False):
        print(f"  {inner:28.10f}  {outer:28.10f}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
