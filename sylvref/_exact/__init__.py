"""Matrices and polynomials over the Gaussian rationals, and their residues, on python-flint."""

from .determinant import pencil_determinant
from .matrix import Matrix
from .polynomial import Polynomial
from .scalars import PRIME

__all__ = ["PRIME", "Matrix", "Polynomial", "pencil_determinant"]
