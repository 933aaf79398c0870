"""The registry of families and of the checkers of their tags."""

import operator
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from ._variants import VARIANTS, variants

_DTYPES = ("float32", "float64", "complex64", "complex128")


@dataclass(frozen=True)
class Request:
    """Everything that determines a problem. `shape` is the size asked for, as a pair."""

    family: str
    kind: str
    variant: str
    shape: tuple[int, int]
    dtype: np.dtype
    seed: int
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def rng(self) -> np.random.Generator:
        """A fresh random stream of this request's own, the same in both precisions."""
        label = f"{self.family}/{self.kind}/{self.variant}/{self.dtype.kind}"
        return np.random.default_rng([self.seed, zlib.crc32(label.encode()), *self.shape])


@dataclass(frozen=True)
class Problem:
    """An equation with a right-hand side.

    `solution` is the planted solution, or None. `facts` holds what the generator prescribed,
    such as eigenvalues or a distance to singularity, for the checkers of the tags.
    """

    request: Request
    equation: Any
    rhs: Any
    solution: Any = None
    facts: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Family:
    """A named generator of problems.

    `variants` maps each kind that the family has to its variants. Every problem of at least
    `min_size` has every property in `tags`. `any_shape` tells whether the size may be a pair
    (m, n), where the variant allows a rectangular X.
    """

    name: str
    description: str
    reference: str
    tags: frozenset[str]
    variants: Mapping[str, tuple[str, ...]]
    build: Callable[[Request], Problem] = field(repr=False)
    min_size: int = 1
    any_shape: bool = True

    def allows(self, kind: str, variant: str, shape: tuple[int, int]) -> bool:
        """Whether the family has a problem of this kind, variant and size."""
        if variant not in self.variants.get(kind, ()) or min(shape) < self.min_size:
            return False
        f = VARIANTS[kind][variant]
        return shape[0] == shape[1] or (self.any_shape and not f.transpose and f.basis is None)


Checker = Callable[[Problem], bool]
_FAMILIES: dict[str, Family] = {}
_CHECKERS: dict[str, Checker] = {}


def register(family: Family) -> None:
    """Add a family. A name that is taken is a ``ValueError``."""
    if family.name in _FAMILIES:
        raise ValueError(f"there is already a family named {family.name!r}")
    _FAMILIES[family.name] = family


def register_tag(tag: str) -> Callable[[Checker], Checker]:
    """Decorate the function that tells whether a problem has a property.

    Its docstring defines the tag. A name that is taken is a ``ValueError``.
    """

    def add(checker: Checker) -> Checker:
        if tag in _CHECKERS:
            raise ValueError(f"there is already a tag named {tag!r}")
        _CHECKERS[tag] = checker
        return checker

    return add


def tags() -> dict[str, str]:
    """Every tag, with its definition."""
    return {tag: (checker.__doc__ or "").strip() for tag, checker in sorted(_CHECKERS.items())}


def get(name: str) -> Family:
    """The family of this name, or a ``ValueError`` that lists the names."""
    if name not in _FAMILIES:
        raise ValueError(f"unknown family {name!r}; the families are {', '.join(names())}")
    return _FAMILIES[name]


def names(*, kind: str | None = None, tag: str | None = None) -> list[str]:
    """The sorted names of the families that have this kind and this tag."""
    if kind is not None:
        variants(kind)
    if tag is not None:
        _checker(tag)
    return sorted(
        name
        for name, family in _FAMILIES.items()
        if (kind is None or kind in family.variants) and (tag is None or tag in family.tags)
    )


def combinations(
    kind: str, size: int | tuple[int, int], *, tag: str | None = None
) -> Iterator[tuple[str, str]]:
    """Every (family, variant) for which `generate` has a problem of this kind and size.

    >>> next(combinations("star", 3, tag="singular"))
    ('double-unit-eigenvalue', 'T')
    """
    shape = _read_size(size)
    for name in names(kind=kind, tag=tag):
        for variant in variants(kind):
            if get(name).allows(kind, variant, shape):
                yield name, variant


def generate(
    name: str,
    kind: str,
    size: int | tuple[int, int],
    *,
    variant: str | None = None,
    dtype: DTypeLike = np.float64,
    seed: int = 0,
    **parameters: Any,
) -> Problem:
    """One problem of a family. The same arguments give the same problem.

    Parameters
    ----------
    name, kind
        The family (see `names`) and the kind of equation, as the command line spells it.
    size
        n for an n x n unknown, or (m, n) where the variant allows a rectangular one. The
        families with rectangular coefficients take n and derive their shapes from it.
    variant
        One of ``variants(kind)``; by default the first that the family has.
    dtype
        float32, float64, complex64 or complex128.
    seed
        A non-negative integer.
    **parameters
        Those that the family's description names, such as ``distance``.

    Raises
    ------
    ValueError
        If the family has no such kind, variant, size or dtype.

    >>> generate("near-singular", "sylvester", (3, 2), distance=1e-6).rhs.shape
    (3, 2)
    """
    family, shape, dtype = get(name), _read_size(size), np.dtype(dtype)
    if kind not in family.variants:
        raise ValueError(
            f"family {name!r} has no kind {kind!r}; it has {', '.join(family.variants)}"
        )
    offered = family.variants[kind]
    variant = offered[0] if variant is None else variant
    if variant not in offered:
        raise ValueError(
            f"family {name!r} has no variant {variant!r} of {kind}; it has {', '.join(offered)}"
        )
    if min(shape) < family.min_size:
        raise ValueError(f"family {name!r} needs a size of at least {family.min_size}")
    if not family.allows(kind, variant, shape):
        raise ValueError(f"family {name!r} takes one size n for {kind} ({variant}), not {shape}")
    if dtype.name not in _DTYPES:
        raise ValueError(f"dtype must be one of {', '.join(_DTYPES)}, not {dtype}")
    if operator.index(seed) < 0:
        raise ValueError(f"seed must not be negative, but is {seed}")
    return family.build(Request(name, kind, variant, shape, dtype, seed, parameters))


def failing_tags(problem: Problem) -> list[str]:
    """The tags of the problem's family that the problem lacks; empty when all is well.

    Checkers may vectorize the equation, so keep it small. A tag without a checker is a
    ``ValueError``.
    """
    return [tag for tag in sorted(get(problem.request.family).tags) if not _checker(tag)(problem)]


def _checker(tag: str) -> Checker:
    if tag not in _CHECKERS:
        raise ValueError(f"tag {tag!r} has no checker; the tags are {', '.join(tags())}")
    return _CHECKERS[tag]


def _read_size(size: Any) -> tuple[int, int]:
    try:
        m, n = (size, size) if np.ndim(size) == 0 else size
        return operator.index(m), operator.index(n)
    except (TypeError, ValueError):
        raise ValueError(f"size must be an integer or a pair of integers, not {size!r}") from None
