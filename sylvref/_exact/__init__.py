"""Matrices and polynomials over the Gaussian rationals, and their residues, on python-flint."""

from .determinant import pencil_determinant
from .matrix import Matrix
from .polynomial import Polynomial

__all__ = ["Matrix", "Polynomial", "pencil_determinant"]
