"""Show a case exactly: as JSON for the result tables, and as text for a terminal."""

from __future__ import annotations

from typing import Any

import numpy as np

from ._claim import Case
from ._trial import Finding

_MOST_ENTRIES = 400


def exhibit(case: Case, finding: Finding) -> dict[str, Any]:
    """The case and what it showed, as strings and nested lists of strings."""
    values = {**case, "predicted": finding.predicted, "judged": finding.judged}
    return {name: _plain(value) for name, value in values.items()}


def as_text(shown: dict[str, Any]) -> str:
    return "\n".join(f"    {name} = {_bracketed(value)}" for name, value in shown.items())


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        too_large = value.size > _MOST_ENTRIES
        return (
            f"{value.dtype} array of shape {value.shape}" if too_large else _plain(value.tolist())
        )
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, complex):
        real, imag = _plain(value.real), _plain(abs(value.imag))
        if not value.imag:
            return real
        sign = "-" if value.imag < 0 else "+" if value.real else ""
        return f"{real if value.real else ''}{sign}{'' if imag == '1' else imag}i"
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0")
    return str(value)


def _bracketed(value: Any) -> str:
    return f"[{', '.join(map(_bracketed, value))}]" if isinstance(value, list) else str(value)
