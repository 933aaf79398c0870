"""What a claim is: a statement, the cases it runs on, a prediction and a judge.

A claim is declared by decorating its prediction::

    @claim("dd11.lemma-2.1", r"... is uniquely solvable iff ...", families=[PLANTED], judge=rank)
    def lemma_2_1(case: Case) -> bool: ...

The status is never declared. It comes from the run, and is compared with ``expect``.
docs/architecture.md says how to add a claim.
"""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np

Case = dict[str, Any]
Row = dict[str, Any]
Predict = Callable[[Case], Any]
Logic = Literal["iff", "implies", "equals", "passes"]
Status = Literal["holds", "refuted", "untestable", "measured"]
Weight = Literal["substance", "imprecision", "typo"]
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


class Measure(NamedTuple):
    """A recorded column whose largest value is shown in the ledger, under `label`."""

    label: str
    table: str
    column: str


@dataclass(frozen=True)
class Claim:
    """A statement and how to test it. `claim` explains the fields."""

    id: str
    statement: str
    families: Sequence[Family] = ()
    predict: Predict | None = None
    judge: Callable[..., Any] | None = None
    logic: Logic = "iff"
    expect: Status = "holds"
    correction: str = ""
    weight: Weight | None = None
    summary: str = ""
    part_of: str = ""
    reason: str = ""
    mutants: Mapping[str, Predict] = field(default_factory=dict)
    shrink: Callable[[Case], Iterable[Case]] | None = None
    shown_from: str = ""
    exact: bool = True
    measure: Measure | None = None
    split_from: str = ""

    @property
    def is_study(self) -> bool:
        """Whether it only measures: it has cases, but no judge."""
        return self.predict is not None and self.judge is None

    @property
    def in_ledger(self) -> bool:
        """A study has a row in claims.csv only if it has a figure to show there."""
        return not self.is_study or self.measure is not None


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
    weight: Weight | None = None,
    summary: str = "",
    part_of: str = "",
    mutants: Mapping[str, Predict] | None = None,
    shrink: Callable[[Case], Iterable[Case]] | None = None,
    shown_from: str = "",
    exact: bool = True,
    measure: Measure | None = None,
    split_from: str = "",
) -> Callable[[_Function], _Function]:
    """Declare the decorated function, ``predict(case)``, as a claim's prediction.

    An exception in the prediction or the judge is an error of the run, never a verdict.

    Parameters
    ----------
    id, statement
        ``PAPER.KIND-NUMBER``, and the claim in our own words, with TeX between dollar signs.
    families
        The cases to run.
    judge, logic
        When a case agrees with the claim:

        - ``"iff"``: ``predict(case)`` and ``judge(case)`` are the same truth value. The judge
          must give both answers during the run.
        - ``"implies"``: ``judge(case)`` is true wherever ``predict(case)`` is. The prediction
          must be true on some case.
        - ``"equals"``: ``predict(case)`` and ``judge(case)`` are equal values, arrays or tuples.
        - ``"passes"``: ``judge(case, predict(case))`` is true. This is the form for error bounds.
    expect, correction
        The status that the run must find and, for a refuted claim, what holds instead.
    weight
        How much a refutation matters:

        - ``"substance"``: a result is wrong, and the paper does not have the right form elsewhere.
        - ``"imprecision"``: a step is not true as worded, but what the paper draws from it is.
        - ``"typo"``: a wrong sign, letter or index, which the rest of the paper gives away.
    summary, part_of
        An error of substance has one of these: a plain sentence for the front page, or the id of
        the row that has that sentence for the same error.
    mutants
        Deliberately wrong predictions, by name. Some case must expose each.
    shrink
        ``shrink(case)`` yields simpler cases, which are tried in the place of a counterexample.
    shown_from
        The family whose counterexample the ledger shows, if not the smallest of all.
    exact
        False if floating-point arithmetic decides the verdict.
    measure
        A column that the claim passes to `record`. The ledger shows its largest value.
    split_from
        The claim that these families once belonged to, so that old case ids still replay.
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
                weight,
                summary,
                part_of,
                mutants=mutants or {},
                shrink=shrink,
                shown_from=shown_from,
                exact=exact,
                measure=measure,
                split_from=split_from,
            )
        )
        return predict

    return declare


def untestable(id: str, statement: str, *, reason: str) -> None:
    """Give a ledger row to a statement that no computation can check."""
    _register(Claim(id, statement, expect="untestable", reason=reason))


def study(
    id: str,
    description: str,
    *,
    families: Sequence[Family],
    measure: Measure | None = None,
    split_from: str = "",
) -> Callable[[_Function], _Function]:
    """Declare ``function(case)`` as a study, which calls `record` and passes no verdict.

    With a `measure` it has a row in the ledger, with the status "measured".
    """

    def declare(function: _Function) -> _Function:
        _register(
            Claim(
                id,
                description,
                families,
                function,
                expect="measured",
                exact=False,
                measure=measure,
                split_from=split_from,
            )
        )
        return function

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
