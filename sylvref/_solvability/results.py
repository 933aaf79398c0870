"""What `solvability` and `solution_set` return."""

import textwrap
from dataclasses import dataclass
from html import escape
from typing import Any

_QUESTIONS = (
    ("UR", "exactly one solution for every right-hand side", "unique_for_every_rhs"),
    ("SR", "at least one solution for every right-hand side", "solvable_for_every_rhs"),
    ("OR", "at most one solution for every right-hand side", "at_most_one_for_every_rhs"),
    ("S", "a solution for this right-hand side", "solvable"),
    ("US", "exactly one solution for this right-hand side", "unique"),
)
_ANSWERS = {True: "yes", False: "no", None: "too close to call"}


class _Deferred:
    """A field that may be given as a function, which is called when the field is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._key = f"_{name}"

    def __set__(self, instance: Any, value: Any) -> None:
        vars(instance)[self._key] = value

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        value = getattr(instance, self._key, None)
        if callable(value):
            value = vars(instance)[self._key] = value()
        return value


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Solvability:
    """The answers to five questions about ``L(X) = rhs``. None is too close to call.

    Attributes
    ----------
    unique_for_every_rhs, solvable_for_every_rhs, at_most_one_for_every_rhs
        UR, SR and OR: L is invertible, onto, one to one.
    solvable, unique
        S and US: the given right-hand side has a solution, exactly one. None if none was given.
    reason
        Why, in words, with the theorem used.
    null_vector
        If OR fails, a nonzero X with ``L(X) = 0``.
    left_null_vector
        If SR fails, a nonzero Y with ``Re tr(Yᴴ L(X)) = 0`` for every X. If S fails too,
        ``Re tr(Yᴴ rhs)`` is not zero.
    margin
        In floating point, the estimated smallest singular value of L, relative to the size of its
        terms. None for exact answers, and where a staircase reduction decides.
    exact
        Whether the answers were found in exact arithmetic. If so, the witnesses are exact too,
        and are computed when first read: their entries can be long.
    has_rhs
        Whether a right-hand side was given.

    Examples
    --------
    >>> import sylvref as sr
    >>> print(sr.Sylvester(1, -1).solvability(1))
    UR  exactly one solution for every right-hand side   no
    SR  at least one solution for every right-hand side  no
    OR  at most one solution for every right-hand side   no
    S   a solution for this right-hand side              no
    US  exactly one solution for this right-hand side    no
    Reason: A and -B share the eigenvalue 1 (Chiang, Remark 2.1); the right-hand
      side fails a left null vector
    Witness: a left null vector that the right-hand side fails
    Arithmetic: exact
    """

    unique_for_every_rhs: bool | None
    solvable_for_every_rhs: bool | None
    at_most_one_for_every_rhs: bool | None
    reason: str
    solvable: bool | None = None
    unique: bool | None = None
    null_vector: Any = _Deferred()
    left_null_vector: Any = _Deferred()
    margin: float | None = None
    exact: bool = False
    has_rhs: bool = False

    @property
    def witness(self) -> Any:
        """`left_null_vector` if S fails, or SR alone; otherwise `null_vector`."""
        return self.left_null_vector if self._witness_is_left() else self.null_vector

    def __bool__(self) -> bool:
        raise TypeError("a Solvability has five answers: test one, such as .unique_for_every_rhs")

    def __repr__(self) -> str:
        lines = [f"{key:<4}{question:<49}{answer}" for key, question, answer in self._answers()]
        for label, text in self._notes():
            lines += textwrap.wrap(
                f"{label}: {text}", 79, subsequent_indent="  ", break_on_hyphens=False
            )
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        left = 'style="text-align: left"'
        rows = [
            f"<tr><th {left}>{key}</th><td {left}>{question}</td><td {left}>{answer}</td></tr>"
            for key, question, answer in self._answers()
        ]
        rows += [
            f'<tr><th {left}>{label}</th><td {left} colspan="2">{escape(text)}</td></tr>'
            for label, text in self._notes()
        ]
        return f"<table>{''.join(rows)}</table>"

    def _has(self, vector: str) -> bool:
        return vars(self)[f"_{vector}"] is not None

    def _witness_is_left(self) -> bool:
        return self.solvable is False or not self._has("null_vector")

    def _answers(self) -> list[tuple[str, str, str]]:
        asked = _QUESTIONS if self.has_rhs or self.solvable is not None else _QUESTIONS[:3]
        return [(key, question, _ANSWERS[getattr(self, name)]) for key, question, name in asked]

    def _notes(self) -> list[tuple[str, str]]:
        notes = [("Reason", self.reason)]
        if self._has("left_null_vector" if self._witness_is_left() else "null_vector"):
            failed = " that the right-hand side fails" if self.solvable is False else ""
            left, right = f"a left null vector{failed}", "a nonzero X with L(X) = 0"
            notes.append(("Witness", left if self._witness_is_left() else right))
        margin = "" if self.margin is None else f", margin {self.margin:.1e}"
        return [*notes, ("Arithmetic", "exact" if self.exact else f"floating point{margin}")]


@dataclass(frozen=True, eq=False)
class SolutionSet:
    """All solutions of an equation: `particular` plus any combination of `kernel`.

    Attributes
    ----------
    particular
        The solution of least Frobenius norm.
    kernel
        A basis of the solutions of ``L(X) = 0``: orthonormal in floating point, with integer
        entries when exact. Where X is conjugated, it is a basis over the reals.

    Examples
    --------
    >>> import sylvref as sr
    >>> solutions = sr.StarSylvester(1, 1, star="H").solution_set(1)
    >>> print(solutions.particular, *solutions.kernel)
    [[Fraction(1, 2)]] [[GaussianRational('0', '1')]]
    """

    particular: Any
    kernel: list[Any]
