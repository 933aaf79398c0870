"""Cut a run into tasks, execute them on any number of workers, and keep each result on disk.

A task's result depends on the task alone. So the order of execution does not matter, an
interrupted run resumes from the files it left, and no result needs to stay in memory.
"""

from __future__ import annotations

import gc
import hashlib
import json
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from threadpoolctl import ThreadpoolController

import sylvref
from sylvref._io.atomic import write_text

from ._catalogue import declared
from ._claim import Claim, Family
from ._trial import hunt, run_batch

_PARTS = ".validate-parts"
_TASKS_AHEAD = 4
# Warning filters and the number of BLAS threads belong to the whole process. Two tasks in the
# threads of one dask worker would record each other's warnings, and so reach false verdicts.
_ONE_TASK_AT_A_TIME = threading.Lock()


@dataclass(frozen=True)
class Task:
    """A batch of one family's cases, or the search for a case that exposes one mutant.

    `code` is the digest of the source that planned the task. A worker must have the same.
    """

    code: str
    seed: int
    claim: str
    family: str = ""
    indices: range = range(0)
    mutant: str = ""
    profile: str = ""


@dataclass(frozen=True)
class Run:
    """What to run, and the folder that keeps its tasks' results until the ledger is written."""

    claims: Sequence[Claim]
    profile: str
    seed: int
    folder: Path

    def batches(self, claim: Claim, family: Family) -> Iterator[Task]:
        indices = range(family.count(self.profile))
        for start in indices[:: family.chunk]:
            batch = indices[start : start + family.chunk]
            yield Task(_code_digest(), self.seed, claim.id, family.name, batch)

    def hunts(self, claim: Claim) -> Iterator[Task]:
        for mutant in claim.mutants:
            yield Task(_code_digest(), self.seed, claim.id, mutant=mutant, profile=self.profile)

    def tasks(self) -> Iterator[Task]:
        for claim in self.claims:
            for family in claim.families:
                yield from self.batches(claim, family)
            yield from self.hunts(claim)

    def is_done(self, task: Task) -> bool:
        return os.path.exists(self._file(task))

    def result(self, task: Task) -> dict[str, Any]:
        with open(self._file(task), encoding="utf-8") as file:
            return dict(json.load(file))

    def keep(self, task: Task, result: str) -> None:
        (self.folder / _PARTS).mkdir(parents=True, exist_ok=True)
        write_text(self._file(task), result)

    def discard_parts(self) -> None:
        """Remove this run's parts. Those of another, unfinished run stay for it to resume."""
        for task in self.tasks():
            with suppress(FileNotFoundError):
                os.unlink(self._file(task))
        with suppress(OSError):
            (self.folder / _PARTS).rmdir()

    def _file(self, task: Task) -> str:
        name = hashlib.sha256(repr(task).encode()).hexdigest()[:32]
        return os.path.join(self.folder, _PARTS, f"{name}.json")


def execute(run: Run, finished: Callable[[Task], None], jobs: int, dask: str | None) -> None:
    """Perform the tasks that are not done yet, here or on workers, and report each."""
    waiting = (task for task in run.tasks() if not run.is_done(task))
    if jobs == 1 and dask is None:
        for task in waiting:
            run.keep(task, perform(task))
            finished(task)
        return
    with _processes(jobs) if dask is None else _cluster(dask) as (executor, workers):
        running: dict[Future[str], Task] = {}

        def collect(until: int) -> None:
            while len(running) > until:
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    run.keep(running[future], future.result())
                    finished(running.pop(future))

        for task in waiting:
            running[executor.submit(perform, task)] = task
            collect(until=_TASKS_AHEAD * workers)
        collect(until=0)


def perform(task: Task) -> str:
    """Do one task, in whichever process this is, and return its result as JSON."""
    if task.code != _code_digest():
        raise ValueError("a worker has another version of sylvref; install the same one on each")
    with _ONE_TASK_AT_A_TIME, one_blas_thread():
        claim = declared()[task.claim]
        if task.mutant:
            return json.dumps(hunt(claim, task.mutant, task.seed, task.profile))
        family = next(family for family in claim.families if family.name == task.family)
        return json.dumps(run_batch(claim, family, task.seed, task.indices), default=str)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Rounding depends on the number of BLAS threads, and verdicts must not."""
    with _thread_pools().limit(limits=1):
        yield


@cache
def _thread_pools() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  (the controller sees only the libraries that are loaded)

    return ThreadpoolController()


@cache
def _code_digest() -> str:
    """Identifies the source, so that results of different code are never mixed."""
    digest = hashlib.sha256()
    for package in (Path(sylvref.__file__).parent, Path(__file__).parent):
        for path in sorted(package.rglob("*.py")):
            # An installed sylvref contains these folders and a checkout does not. Leaving them
            # out gives both the same digest.
            if path.relative_to(package).parts[0] not in ("validation", "benchmarks", "reports"):
                digest.update(path.read_text(encoding="utf-8").encode())
    return digest.hexdigest()


@contextmanager
def _processes(jobs: int) -> Iterator[tuple[Executor, int]]:
    if sys.platform == "win32":
        jobs = min(jobs, 61)  # ProcessPoolExecutor refuses more there.
    executor = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield executor, jobs
    except BrokenProcessPool:
        raise OSError("a worker was killed; give the same command again to resume") from None
    finally:
        executor.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """Make a worker end quietly at Ctrl-C, and never outlive its parent."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()
    declared()
    gc.freeze()  # so that no collection walks through the modules and the claims again


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--dask needs the extra: pip install 'sylvref[dask]'") from None
    with Client(address, set_as_default=False) as client:
        threads = client.nthreads().values()
        if any(count > 1 for count in threads):
            print(
                "A worker runs one task at a time, however many threads it has. To use every "
                "core, start the workers with --nworkers CORES --nthreads 1.",
                file=sys.stderr,
            )
        yield client.get_executor(pure=False), max(1, sum(threads))
