"""Solutions to any number of verified digits, as ground truth for the solvers."""

from ._solve import solve

__all__ = ["solve"]
