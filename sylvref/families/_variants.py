"""The variants of each kind of equation, and the similarities that go with them."""

from dataclasses import dataclass

import numpy as np

_STARS = {"T": (True, False), "H": (True, True)}
_OPERATIONS = {
    "identity": (False, False),
    "conjugate": (False, True),
    "transpose": (True, False),
    "adjoint": (True, True),
}


@dataclass(frozen=True)
class Variant:
    """The map X -> T op(X) T^-1 in the second term; `basis` says what sort of matrix T is."""

    transpose: bool = False
    conjugate: bool = False
    basis: str | None = None


_PLAIN = {"plain": Variant()}
_STAR = {name: Variant(*flags) for name, flags in _STARS.items()}
_LIKE = {
    f"{name}-{basis}" if basis else name: Variant(*flags, basis)
    for basis in (None, "permutation", "similarity")
    for name, flags in _OPERATIONS.items()
}
VARIANTS = {
    "sylvester": _PLAIN,
    "generalized": _PLAIN,
    "star": _STAR,
    "generalized-star": _STAR,
    "like": _LIKE,
    "generalized-like": _LIKE,
    "coupled": _PLAIN,
    "polynomial": _PLAIN,
}


def variants(kind: str) -> tuple[str, ...]:
    """The variants of a kind of equation; the first is the default.

    The star kinds have "T" and "H". The like kinds have "identity", "conjugate", "transpose"
    and "adjoint", each also with the suffix "-permutation" or "-similarity" (not unitary, of
    condition under 7). The other kinds have "plain". An unknown kind is a ``ValueError``.

    >>> variants("star")
    ('T', 'H')
    """
    if kind not in VARIANTS:
        raise ValueError(f"unknown kind {kind!r}; the kinds are {', '.join(VARIANTS)}")
    return tuple(VARIANTS[kind])


def similarity(
    variant: Variant, n: int, is_complex: bool, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """T and its inverse, both with small integer entries, that give the variant period 2."""
    block = _block(variant, 1j if is_complex else 1)
    T = np.eye(n, dtype=block.dtype)
    for pair in rng.permutation(n)[: n - n % 2].reshape(-1, 2):
        T[np.ix_(pair, pair)] = block
    return T, np.round(np.linalg.inv(T))


def _block(variant: Variant, unit: complex) -> np.ndarray:
    """A unimodular 2x2 block: symmetric or Hermitian if op transposes, else T op(T) = I."""
    if variant.basis == "permutation":
        return np.array([[0.0, 1.0], [1.0, 0.0]])
    mirrored = np.conj(unit) if variant.conjugate else unit
    if variant.transpose:
        return np.array([[2.0, unit], [mirrored, unit * mirrored]])
    return np.array([[1.0, unit], [0.0, -mirrored / unit]])
