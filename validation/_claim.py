"""What a claim is: a statement, the cases it runs on, a prediction and a judge.

A claim is declared by decorating its prediction::

    @claim("dd11.lemma-2.1", r"... is uniquely solvable iff ...", families=[PLANTED], judge=rank)
    def lemma_2_1(case: Case) -> bool: ...

The status is never declared. It comes from the run, and is compared with ``expect``.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import numpy as np

Case = dict[str, Any]
Row = dict[str, Any]
Predict = Callable[[Case], Any]
Logic = Literal["iff", "implies", "equals", "passes"]
Status = Literal["holds", "refuted", "untestable"]
PROFILES = ("quick", "default", "long")

_Function = TypeVar("_Function", bound=Predict)


class Inapplicable(Exception):  # noqa: N818  (it is not an error)
    """Raised for a case outside the claim's hypotheses, which is then counted as skipped."""


@dataclass(frozen=True)
class Family:
    """A named, numbered sequence of cases.

    ``make(rng, index)`` builds one case: a dict of matrices and parameters. ``counts`` says how
    many the quick, default and long profiles run. Each runs a prefix of the same sequence, so a
    case's id means the same in all three. ``chunk`` cases make one task for a worker.
    """

    name: str
    make: Callable[[np.random.Generator, int], Case]
    counts: tuple[int, int, int]
    chunk: int = 250

    def count(self, profile: str) -> int:
        return self.counts[PROFILES.index(profile)]

    def case(self, seed: int, index: int) -> Case:
        return self.make(
            np.random.default_rng([seed, zlib.crc32(self.name.encode()), index]), index
        )


@dataclass(frozen=True)
class Claim:
    """One row of the ledger; or a study, which only measures and has no judge."""

    id: str
    statement: str
    families: Sequence[Family] = ()
    predict: Predict | None = None
    judge: Callable[..., Any] | None = None
    logic: Logic = "iff"
    expect: Status = "holds"
    correction: str = ""
    reason: str = ""
    mutants: Mapping[str, Predict] = field(default_factory=dict)
    shrink: Callable[[Case], Iterable[Case]] | None = None
    exact: bool = True

    @property
    def is_study(self) -> bool:
        return self.predict is not None and self.judge is None


CLAIMS: dict[str, Claim] = {}


def _register(entry: Claim) -> None:
    names = [family.name for family in entry.families]
    if entry.id in CLAIMS:
        raise ValueError(f"{entry.id} is declared twice")
    if len(set(names)) < len(names) or any(":" in name for name in [entry.id, *names]):
        raise ValueError(f"{entry.id}: family names must be distinct, and names free of ':'")
    CLAIMS[entry.id] = entry


def claim(
    id: str,
    statement: str,
    *,
    families: Sequence[Family],
    judge: Callable[..., Any],
    logic: Logic = "iff",
    expect: Status = "holds",
    correction: str = "",
    mutants: Mapping[str, Predict] | None = None,
    shrink: Callable[[Case], Iterable[Case]] | None = None,
    exact: bool = True,
) -> Callable[[_Function], _Function]:
    """Declare the decorated function, ``predict(case)``, as a claim's prediction.

    ``logic`` says when a case agrees with the claim:

    - ``"iff"``: ``predict(case)`` and ``judge(case)`` are the same truth value. The judge must
      give both answers during the run.
    - ``"implies"``: ``judge(case)`` is true wherever ``predict(case)`` is, which must happen.
    - ``"equals"``: ``predict(case)`` and ``judge(case)`` are equal values, arrays or tuples.
    - ``"passes"``: ``judge(case, predict(case))`` is true. This is the form for error bounds.

    A mutant is a deliberately wrong prediction, which some case must expose. An exception is an
    error of the suite, never a verdict. ``shrink(case)`` yields simpler cases, which are tried in
    the place of a counterexample. ``exact`` is false where floating point decides.
    """

    def declare(predict: _Function) -> _Function:
        _register(
            Claim(
                id,
                statement,
                families,
                predict,
                judge,
                logic,
                expect,
                correction,
                mutants=mutants or {},
                shrink=shrink,
                exact=exact,
            )
        )
        return predict

    return declare


def untestable(id: str, statement: str, *, reason: str) -> None:
    """Give a ledger row to a statement that no computation can check."""
    _register(Claim(id, statement, expect="untestable", reason=reason))


def study(
    id: str, description: str, *, families: Sequence[Family]
) -> Callable[[_Function], _Function]:
    """Declare ``function(case)`` as a study: it calls `record`, and has no ledger row."""

    def declare(measure: _Function) -> _Function:
        _register(Claim(id, description, families, measure, exact=False))
        return measure

    return declare


_recorded: ContextVar[list[tuple[str, Row]] | None] = ContextVar("recorded", default=None)


def record(table: str, /, **columns: Any) -> None:
    """Add a row of numbers and strings to ``table``.csv; the runner adds claim, family and case.

    Rows are dropped while a mutant is hunted or a counterexample shrunk.
    """
    rows = _recorded.get()
    if rows is not None:
        plain = {k: v.item() if isinstance(v, np.generic) else v for k, v in columns.items()}
        rows.append((table, plain))


@contextmanager
def recording() -> Iterator[list[tuple[str, Row]]]:
    """Collect the (table, row) pairs recorded inside the block."""
    rows: list[tuple[str, Row]] = []
    token = _recorded.set(rows)
    try:
        yield rows
    finally:
        _recorded.reset(token)
