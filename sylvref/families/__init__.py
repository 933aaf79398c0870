"""Named, seeded generators of test equations, each with a reference and tested property tags.

>>> import sylvref as sr
>>> "jordan" in sr.families.names(kind="star", tag="defective")
True
>>> problem = sr.families.generate("jordan", "star", 6, variant="H", dtype="complex128", seed=1)
>>> problem.rhs.shape
(6, 6)
>>> sr.families.failing_tags(problem)
[]
"""

# Importing a module of generators or of checkers registers them.
from . import _checkers, _generic, _integer, _polynomial, _rectangular, _spectral, _structured  # noqa: F401
from ._registry import (
    Family,
    Problem,
    Request,
    combinations,
    failing_tags,
    generate,
    get,
    names,
    register,
    register_tag,
    tags,
)
from ._variants import variants

__all__ = [
    "Family",
    "Problem",
    "Request",
    "combinations",
    "failing_tags",
    "generate",
    "get",
    "names",
    "register",
    "register_tag",
    "tags",
    "variants",
]
