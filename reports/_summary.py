"""The first screen's answers on accuracy and speed, and where the results were made."""

from typing import Any

from pandas import DataFrame

from ._accuracy import PROMISE, promised
from ._blocks import Table
from ._folder import Folder
from ._scaling import speed_ups

_HEADLINE_PEERS = 4


def residual(results: Folder) -> dict[str, Any] | None:
    """The worst solve of those that the promise covers."""
    table = results.table("residuals")
    if table is None or not len(rows := promised(table)):
        return None
    broken = (rows["rho"] > PROMISE).sum()
    totals = {"solves": len(rows), "largest": rows["n"].max(), "broken": broken}
    return {**rows.loc[rows["rho"].idxmax()], **totals, "promise": PROMISE}


def peers(results: Folder) -> dict[str, Any] | None:
    """The first speed-ups that have targets, the worst one, and the tally of verdicts."""
    table = results.table("peers")
    if table is None:
        return None
    rows = speed_ups(table)
    first = rows[rows["target"].notna()] if rows["target"].notna().any() else rows
    first = first.drop_duplicates(["row"]).head(_HEADLINE_PEERS)
    verdicts = table.loc[table["verdict"] != "measured", "verdict"].value_counts()
    return {
        "rows": first.to_dict("records"),
        "worst": rows.nsmallest(1, "ratio").to_dict("records"),
        "verdicts": verdicts.to_dict(),
    }


def machines(results: Folder) -> dict[str, dict[str, list[str]]]:
    """For each machine and then each commit, the commands that ran there."""
    found: dict[str, dict[str, list[str]]] = {}
    for name, run in results.sections.items():
        machine = f"{run.get('cpu')}, {run.get('cores')} cores, {run.get('platform')}"
        commands = found.setdefault(machine, {}).setdefault(run.get("commit") or "unknown", [])
        if (command := f"{name.partition('-')[0]} ({run.get('profile')})") not in commands:
            commands.append(command)
    return found


def warnings(results: Folder) -> list[str]:
    """What a reader must know before trusting these results."""
    found = [f"{name} is listed in the manifest, but is missing." for name in results.lost]
    for name, run in results.sections.items():
        if not run.get("complete"):
            found.append(f"The run of {name} did not finish: its tables may be partial or older.")
        for trouble in ("problems", "failed", "errors"):
            if listed := run.get(trouble):
                detail = listed if isinstance(listed, int) else ", ".join(map(str, listed))
                found.append(f"The run of {name} recorded {trouble}: {detail}.")
    return found


def runs(results: Folder) -> list[Table]:
    """The manifest, one table to a command."""
    tables: list[Table] = []
    for name, run in results.sections.items():
        rows = [(key, _in_words(value)) for key, value in run.items() if key != "tables"]
        frame = DataFrame([row for row in rows if row[1]], columns=["setting", "recorded"])
        tables.append(Table(name, frame, folded=bool(tables)))
    return tables


def _in_words(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{key} {_in_words(item) or 'none'}" for key, item in value.items())
    if isinstance(value, list):
        return "; ".join(map(_in_words, value))
    return "" if value is None else str(value)
