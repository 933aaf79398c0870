"""The relative residual, computed so that its own rounding does not count.

Each product is split into leading parts, which BLAS multiplies without error, and a remainder
some 20 bits smaller. That costs three multiplications for one. Powers of two are kept apart, so
nothing overflows. It needs no wider type than double, and shares no code with the solvers,
their refinement or ``Equation.residual``.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from sylvref._core.arrays import Array
from sylvref._core.involution import Involution
from sylvref._core.structure import Structure
from sylvref.families._problem import blocks


class _Wide(NamedTuple):
    """The matrix 2^exponent (high + low)."""

    high: Array
    low: Array
    exponent: int


def unit_roundoff(dtype: Any) -> float:
    return float(np.finfo(dtype).eps) / 2


def relative_residual(operator: Structure, X: Any, rhs: Any) -> float:
    """‖rhs - L(X)‖ over the sum of ‖left‖ ‖X‖ ‖right‖ of the terms; NaN unless X is finite.

    The operator L comes from ``sylvref.families._operator``, never from the equation on trial.
    """
    if not all(np.isfinite(M).all() for M in blocks(X)):
        return math.nan
    unknowns = [_widen(M) for M in blocks(X)]
    coefficients = {name: _widen(M) for name, M in operator.coefficients.items()}
    addends = [[_widen(-M)] for M in blocks(rhs)]
    weights = []
    for term in operator.terms:
        value = _image(unknowns[term.unknown], term.f)
        factors = [unknowns[term.unknown]]
        if term.left:
            factors.append(coefficients[term.left])
            value = _multiply(factors[-1], value)
        if term.right:
            factors.append(coefficients[term.right])
            value = _multiply(value, factors[-1])
        addends[term.output].append(
            _Wide(term.sign * value.high, term.sign * value.low, value.exponent)
        )
        norms = [float(np.linalg.norm(M.high)) for M in factors]
        weights.append((math.prod(norms), sum(M.exponent for M in factors)))
    top = max((M.exponent for row in addends for M in row if M.high.any()), default=0)
    residual = math.hypot(*(np.linalg.norm(_sum(row, top)) for row in addends))
    with np.errstate(over="ignore"):
        scale = float(sum(np.ldexp(weight, exponent - top) for weight, exponent in weights))
    return residual / scale if scale else math.inf if residual else 0.0


def _shifted(M: Array, exponent: int) -> Array:
    return np.ldexp(np.ascontiguousarray(M).view(float), exponent).view(M.dtype)


def _magnitude(M: Array) -> int:
    return math.frexp(np.maximum.reduce(abs(M.ravel().view(float)), initial=0))[1]


def _widen(M: Array) -> _Wide:
    M = M.astype(complex if np.iscomplexobj(M) else float, order="C")
    exponent = _magnitude(M)
    return _Wide(_shifted(M, -exponent), np.zeros(M.shape, M.dtype), exponent)


def _split(M: _Wide, bits: int) -> tuple[Array, Array]:
    """M rounded to `bits` bits below its largest entry, and the rest."""
    shift = bits - _magnitude(M.high)
    parts = np.ascontiguousarray(M.high).view(float)
    leading = np.ldexp(np.rint(np.ldexp(parts, shift)), -shift).view(M.high.dtype)
    return leading, (M.high - leading) + M.low


def _multiply(A: _Wide, B: _Wide) -> _Wide:
    # A complex inner product of length k adds 2k real products, and their sum must fit in 53 bits.
    bits = (52 - (2 * len(B.high)).bit_length()) // 2
    (A1, A2), (B1, B2) = _split(A, bits), _split(B, bits)
    high, low = _two_sum(A1 @ B1, A1 @ B2 + A2 @ (B.high + B.low))
    return _Wide(high, low, A.exponent + B.exponent)


def _two_sum(a: Array, b: Array) -> tuple[Array, Array]:
    """The rounded sum and its rounding error (Knuth)."""
    total = a + b
    from_b = total - a
    return total, (a - (total - from_b)) + (b - from_b)


def _sum(addends: list[_Wide], exponent: int) -> Array:
    """The sum divided by 2^exponent. Rounding errors are carried along and added at the end."""
    total = errors = np.zeros(addends[0].high.shape)
    for M in addends:
        total, error = _two_sum(total, _shifted(M.high, M.exponent - exponent))
        errors = errors + error + _shifted(M.low, M.exponent - exponent)
    return total + errors


def _image(X: _Wide, f: Involution) -> _Wide:
    high = X.high.T if f.transpose else X.high
    image = _Wide(high.conj() if f.conjugate else high, np.zeros_like(high), X.exponent)
    if f.similarity is None:
        return image
    T = _widen(f.similarity)
    return _multiply(_multiply(T, image), _inverse(T))


def _inverse(T: _Wide) -> _Wide:
    """The inverse in double precision, with one Newton step as its low part."""
    first = np.linalg.inv(T.high)
    product = _multiply(T, _Wide(first, np.zeros_like(first), 0))
    return _Wide(first, first @ ((np.eye(len(first)) - product.high) - product.low), -T.exponent)
