"""Convert between the user's numbers and FLINT's."""

from fractions import Fraction
from typing import Any

from flint import fmpq, nmod

from .._gaussian import GaussianRational


def to_flint(real: Any, modulus: int | None = None) -> Any:
    """The rational that an int, Fraction or float is, or its residue."""
    numerator, denominator = real.as_integer_ratio()
    if modulus is None:
        return fmpq(numerator, denominator)
    return nmod(numerator, modulus) / nmod(denominator, modulus)


def from_flint(real: Any, imag: Any = 0) -> Any:
    """The simplest of int, Fraction and GaussianRational that holds the number."""
    if imag:
        return GaussianRational(from_flint(real), from_flint(imag))
    if isinstance(real, fmpq):
        return int(real.p) if real.q == 1 else Fraction(int(real.p), int(real.q))
    return int(real)
