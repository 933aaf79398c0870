"""Run two computations side by side, each with half of the BLAS threads.

Most builds of BLAS have one thread count for the whole process. Lowering it is only safe while no
other thread reads or sets it: one that entered `threadpool_limits` in the meantime would take the
lowered count for the original, and restore it for good. So the count is lowered only by the main
thread, and only if the program has started no others. Daemon threads, such as a notebook's, are
taken to leave BLAS alone. In any other case the two computations run in turn.
"""

import os
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from functools import cache
from typing import Any, TypeVar

First = TypeVar("First")
Second = TypeVar("Second")

# The limits that are in force, innermost last.
_limits: list[Any] = []


@cache
def _libraries() -> list[Any]:
    """A threadpoolctl controller for the BLAS in SciPy's wheel, or else for each in the process.

    Setting the count of another would start its threads in a forked child, where they then spin.
    """
    from threadpoolctl import ThreadpoolController

    blas = ThreadpoolController().select(user_api="blas")
    files = [library.filepath for library in blas.lib_controllers]
    bundled = [file for file in files if re.search(r"scipy(\.libs|/\.dylibs)[/\\]", file)]
    return [blas.select(filepath=file) for file in bundled or files]


def _thread_counts() -> list[int]:
    return [library.lib_controllers[0].num_threads or 1 for library in _libraries()]


def allowed_threads() -> int:
    """The threads that the caller's settings give BLAS, or all cores if BLAS has no setting."""
    return max(_thread_counts(), default=os.cpu_count() or 1)


def favours_blas(n: int) -> bool:
    """Whether BLAS has enough threads to beat a kernel, which has one, on matrices of order n."""
    return n >= 500 and (threads := allowed_threads()) > 1 and threads * n >= 3000


def has_second_thread() -> bool:
    """Whether the caller's settings and other threads leave room for one."""
    main = threading.main_thread()
    alone = threading.current_thread() is main and all(
        thread is main or thread.daemon for thread in threading.enumerate()
    )
    return alone and allowed_threads() > 1


@contextmanager
def _limited(counts: list[int]) -> Iterator[None]:
    """Set those counts that differ.

    From threadpoolctl 3.8 on, a thread that sets OpenBLAS's count shuts out all others until it
    leaves the `with` block of a limit. A bare `set_num_threads` would shut them out for good.
    """
    with ExitStack() as stack:
        for library, count, present in zip(_libraries(), counts, _thread_counts(), strict=True):
            if count != present:
                limit = stack.enter_context(library.limit(limits=count))
                _limits.append(limit)
                stack.callback(_limits.remove, limit)
        yield


def _halves() -> list[int]:
    return [max(1, count // 2) for count in _thread_counts()]


def leaving_room() -> AbstractContextManager[None]:
    """Halve BLAS's threads for work just before `concurrently`. Ask `has_second_thread` first.

    After a call, OpenBLAS's threads spin for a tenth of a second, on the cores that come next.
    """
    return _limited(_halves())


def _restore_after_fork() -> None:
    """A child that another thread forks does not run the solve that would restore the counts."""
    for limit in reversed(_limits):
        limit.restore_original_limits()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_restore_after_fork)


def side_by_side(
    first: Callable[[], First], second: Callable[[], Second], worthwhile: bool = True
) -> tuple[First, Second]:
    """Return the results of both calls, and pass on an exception from either."""
    if worthwhile and has_second_thread():
        return concurrently(first, second)
    return first(), second()


def concurrently(first: Callable[[], First], second: Callable[[], Second]) -> tuple[First, Second]:
    """As `side_by_side`, but always on two threads, so that one call may wait for the other.

    Ask `has_second_thread` first.
    """
    halves = _halves()
    results: list[Second] = []
    errors: list[BaseException] = []

    def run_second() -> None:
        try:
            with _limited(halves):  # MKL and OpenMP may keep a count for each thread
                results.append(second())
        except BaseException as error:
            errors.append(error)

    with _limited(halves):
        worker = threading.Thread(target=run_second, daemon=True)
        worker.start()
        try:
            result = first()
        finally:
            worker.join()
    if errors:
        raise errors.pop()
    return result, results.pop()
