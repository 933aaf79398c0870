"""Run contestants in turn on the same input, and judge the ratios against their targets."""

from __future__ import annotations

import math
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from typing import Any

from ..suite.problems import PROMISED_RESIDUAL

# Takes a call. Returns values by the suffix of their series' name, and the call's result.
Meter = Callable[[Callable[[], Any]], tuple[dict[str, float], Any]]

MEMORY = " memory"
_BATCH_SECONDS = 0.03


def clock(call: Callable[[], Any]) -> tuple[dict[str, float], Any]:
    """Seconds a call. A short call is repeated, since the pause before it leaves caches cold."""
    times: list[float] = []
    total = 0.0
    while total < _BATCH_SECONDS:
        start = time.perf_counter()
        result = call()
        times.append(time.perf_counter() - start)
        total += times[-1]
    return {"": median(times)}, result


@dataclass(frozen=True)
class Contestant:
    """``call`` is None for a peer that is not installed; ``residual`` where nothing is solved."""

    name: str
    call: Callable[[], Any] | None
    residual: Callable[[Any], float] | None = None
    meter: Meter = clock


@dataclass(frozen=True)
class Comparison:
    """One line of the table.

    With ``>=`` the ratio is a speed-up: the fastest of ``against`` over ``ours``. With ``<=`` it
    is a cost: ``ours`` over ``against``, or ``ours`` itself if there is nothing to divide by.
    """

    ours: str
    against: tuple[str, ...]
    target: float | None = None
    relation: str = ">="
    measure: str = "speed-up"


@dataclass(frozen=True)
class Pace:
    """Each contestant gets ``rounds`` turns, but no more once it has used ``budget`` seconds."""

    rounds: int
    budget: float
    # Idle BLAS threads spin for a while, and would take a core from the next contestant.
    pause: float


@dataclass(frozen=True)
class Sample:
    value: float
    residual: float | None


class Race:
    """The samples of one row, by series: a contestant's name, with its meter's suffix."""

    def __init__(self, contestants: list[Contestant], pace: Pace) -> None:
        self.series: dict[str, list[Sample]] = defaultdict(list)
        self.missing = {entrant.name for entrant in contestants if entrant.call is None}
        self.errors: dict[str, str] = {}
        spent: dict[str, float] = defaultdict(float)
        for _ in range(pace.rounds):
            for entrant in contestants:
                name = entrant.name
                if entrant.call and name not in self.errors and spent[name] < pace.budget:
                    time.sleep(pace.pause)
                    start = time.perf_counter()
                    self._take_turn(entrant, entrant.call)
                    spent[name] += time.perf_counter() - start

    def _take_turn(self, entrant: Contestant, call: Callable[[], Any]) -> None:
        try:
            values, result = entrant.meter(call)
            residual = entrant.residual(result) if entrant.residual else None
        except Exception as error:  # one contestant's failure is a finding; the others go on
            self.errors[entrant.name] = f"{type(error).__name__}: {error}"
            return
        for suffix, value in values.items():
            self.series[entrant.name + suffix].append(Sample(value, residual))

    def judge(self, comparison: Comparison) -> dict[str, Any]:
        """The ratio of medians, its range over the samples, and a verdict."""
        ours, target = comparison.ours, comparison.target
        finishers = [name for name in comparison.against if name in self.series]
        theirs = min(finishers, key=lambda name: median(self._values(name)), default=None)
        line = {
            "measure": comparison.measure,
            "ours": ours,
            "against": theirs or ", ".join(comparison.against),
            "unit": unit(ours),
            "relation": None if target is None else comparison.relation,
            "target": target,
            **self._summary("our", ours),
            **self._summary("their", theirs),
        }
        if ours not in self.series or (comparison.against and theirs is None):
            absent = ours in self.series and self.missing.issuperset(comparison.against)
            return {**line, "verdict": "missing" if absent else "failed"}
        top, bottom = self._values(ours), self._values(theirs) if theirs else [1.0]
        if comparison.relation == ">=":
            top, bottom = bottom, top
        ratio = median(top) / median(bottom)
        return {
            **line,
            "ratio": ratio,
            "ratio_low": min(top) / max(bottom),
            "ratio_high": max(top) / min(bottom),
            "verdict": _verdict(comparison, ratio, line["our_residual"]),
        }

    def _values(self, name: str) -> list[float]:
        return [sample.value for sample in self.series[name]]

    def _summary(self, side: str, name: str | None) -> dict[str, Any]:
        if name is None or name not in self.series:
            return {}
        residuals = [s.residual for s in self.series[name] if s.residual is not None]
        worst = max(residuals, key=lambda r: math.inf if math.isnan(r) else r, default=None)
        return {f"{side}_value": median(self._values(name)), f"{side}_residual": worst}


def unit(series: str) -> str:
    return "n^2 numbers" if series.endswith(MEMORY) else "s"


def _verdict(comparison: Comparison, ratio: float, residual: float | None) -> str:
    if residual is not None and not residual <= PROMISED_RESIDUAL:
        return "failed"
    if comparison.target is None:
        return "measured"
    met = ratio >= comparison.target if comparison.relation == ">=" else ratio <= comparison.target
    return "met" if met else "missed"
