"""A folder of results: tidy CSV tables, and a manifest with one section per command."""

from __future__ import annotations

import codecs
import csv
import hashlib
import json
import os
import platform
import subprocess
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from .atomic import atomic_write, locked, write_text

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
_PACKAGES = ("sylvref", "numpy", "scipy", "mpmath", "python-flint")


def read_manifest(folder: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the folder's manifest, or one without sections if it has none.

    Raises ValueError if the file is not ours, or comes from a later format.
    """
    path = Path(folder) / MANIFEST
    if not path.exists():
        return {"format_version": FORMAT_VERSION, "sections": {}}
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
        version, sections = int(manifest["format_version"]), dict(manifest["sections"])
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is not a sylvref manifest; choose another folder") from None
    if version > FORMAT_VERSION:
        raise ValueError(f"{path} has format version {version}; upgrade sylvref to open it")
    return {"format_version": version, "sections": sections}


def damaged_tables(folder: str | os.PathLike[str]) -> list[str]:
    """One sentence for each table that is missing, or is not as its command wrote it.

    Older manifests do not describe their tables' contents. For those, only the ledger can be
    checked, against the number of cases that the run reported.
    """
    found = []
    for name, section in read_manifest(folder)["sections"].items():
        try:
            faults = {
                table: _fault(Path(folder) / f"{table}.csv", section) for table in section["tables"]
            }
        except (KeyError, TypeError, AttributeError):
            raise ValueError(
                f"{Path(folder) / MANIFEST}: the section {name!r} is damaged"
            ) from None
        found += [f"{table}.csv {fault}." for table, fault in faults.items() if fault]
    return found


def _fault(path: Path, section: Mapping[str, Any]) -> str:
    if not path.is_file():
        return "is listed in the manifest, but is missing"
    written = section.get("contents", {}).get(path.stem)
    try:
        if written is not None and _digest(path) != written["sha256"]:
            rows = sum(1 for _ in _rows(path))
            if rows != written["rows"]:
                return f"has {rows:,} of the {written['rows']:,} rows that the manifest records"
            return "has been changed since it was written"
        if written is None and path.stem in ("claims", "families") and "cases" in section:
            cases = sum(int(row["cases"]) for row in _rows(path))
            if cases != section["cases"]:
                return f"has {cases:,} of the {section['cases']:,} cases that the manifest records"
    except (ValueError, KeyError, TypeError, csv.Error):
        return "is not a table as sylvref writes it"
    return ""


def _rows(path: Path) -> Iterator[dict[str, str]]:
    with open(path, encoding="utf-8", newline="") as file:
        yield from csv.DictReader(file)


def _digest(path: Path) -> str:
    """The SHA-256 of the file with Unix line ends, since git may convert them on Windows."""
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        for line in file:
            digest.update(line.replace(b"\r\n", b"\n"))
    return digest.hexdigest()


class Results:
    """One command's section of a results folder.

    The manifest lists each section's tables, and only those are ever replaced or removed. It
    also has each table's number of rows and checksum, for `damaged_tables`.
    Nothing is written before the first table, so a failed run leaves the last one's results.
    """

    def __init__(self, folder: str | os.PathLike[str], section: str, **settings: Any) -> None:
        self.folder = Path(folder)
        self.section = section
        if self.folder.exists() and not self.folder.is_dir():
            raise ValueError(f"{self.folder} is a file; results need a folder")
        earlier = read_manifest(self.folder)["sections"].get(section, {})
        self._earlier_tables: list[str] = earlier.get("tables", [])
        self._tables: list[str] = []
        self._contents: dict[str, dict[str, Any]] = dict(earlier.get("contents", {}))
        self._entry = {"started": _now(), **settings, **environment()}

    def path(self, table: str) -> Path:
        """Where ``table`` goes. Raises ValueError if someone else's file is there."""
        path = self.folder / f"{table}.csv"
        if path.parent != self.folder:
            raise ValueError(f"{table!r} cannot be the name of a table")
        if os.path.lexists(path) and table not in self._earlier_tables + self._tables:
            raise ValueError(
                f"{path} was not written by this command; move it or choose another folder"
            )
        return path

    def write_table(
        self, table: str, rows: Iterable[Mapping[str, Any]], columns: Sequence[str] | None = None
    ) -> None:
        """Write ``table``.csv atomically. Given ``columns``, the rows are streamed."""
        path = self.path(table)
        if columns is None:
            rows = list(rows)
            columns = list(dict.fromkeys(column for row in rows for column in row))
        self._tables.append(table)
        self._save(self._earlier_tables + self._tables, complete=False)
        with atomic_write(path) as stream:
            writer = csv.DictWriter(codecs.getwriter("utf-8")(stream), columns, lineterminator="\n")
            writer.writeheader()
            count = 0
            for row in rows:
                writer.writerow(row)
                count += 1
        self._contents[table] = {"rows": count, "sha256": _digest(path)}

    def finish(self, **summary: Any) -> None:
        """Mark the section complete, and remove its tables left from an earlier run."""
        for table in set(self._earlier_tables) - set(self._tables):
            self.path(table).unlink(missing_ok=True)
        self._save(self._tables, complete=True, finished=_now(), **summary)

    def _save(self, tables: list[str], **state: Any) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        tables = sorted(set(tables))
        contents = {table: self._contents[table] for table in tables if table in self._contents}
        section = {**self._entry, **state, "tables": tables, "contents": contents}
        with locked(self.folder):  # another command may be saving its own section
            manifest = read_manifest(self.folder)
            manifest["sections"][self.section] = section
            write_text(self.folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")


def environment() -> dict[str, Any]:
    """What a reader needs to reproduce a run: commit, versions, BLAS and CPU."""
    import scipy.linalg  # noqa: F401  (threadpoolctl sees only the libraries that are loaded)
    from threadpoolctl import threadpool_info

    details = ("internal_api", "version", "architecture", "num_threads")
    return {
        "commit": _commit(),
        "python": platform.python_version(),
        "platform": f"{platform.system()} {platform.machine()}",
        "packages": {name: _version(name) for name in _PACKAGES},
        "blas": [
            {key: pool.get(key) for key in details}
            for pool in threadpool_info()
            if pool["user_api"] == "blas"
        ],
        "cpu": _cpu(),
        "cores": usable_cores(),
    }


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _commit() -> str | None:
    """The commit of sylvref's own checkout, or the one that pip installed it from."""
    root = Path(__file__).resolve().parents[2]
    try:
        if (root / ".git").exists():
            return _output("git describe --always --dirty --abbrev=12 --exclude=*", root)
        origin = json.loads(metadata.distribution("sylvref").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"])
    except (OSError, KeyError, subprocess.CalledProcessError, metadata.PackageNotFoundError):
        return None


def _cpu() -> str:
    """The processor's model, or its architecture where the system gives no model."""
    with suppress(OSError, subprocess.CalledProcessError):
        if platform.system() == "Darwin":
            return _output("sysctl -n machdep.cpu.brand_string")
        for line in Path("/proc/cpuinfo").read_text(encoding="utf-8").splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def _output(command: str, folder: Path | None = None) -> str:
    done = subprocess.run(
        command.split(), cwd=folder, capture_output=True, encoding="utf-8", check=True
    )
    return done.stdout.strip()
