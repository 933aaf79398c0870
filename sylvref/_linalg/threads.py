"""Run two decompositions side by side, each with half of the BLAS threads.

BLAS has one thread count for the whole process. The first caller in lowers it and the last one out
restores it, so concurrent solves leave it as they found it.
"""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

First = TypeVar("First")
Second = TypeVar("Second")


@cache
def _libraries() -> list[Any]:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


class _ThreadCount:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._original: list[tuple[Any, int]] = []
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(
                before=self._lock.acquire,
                after_in_parent=self._lock.release,
                after_in_child=self._forget_users,
            )

    @contextmanager
    def halved(self) -> Iterator[bool]:
        """Yield whether the caller's settings leave room for a second thread."""
        try:
            with self._lock:
                self._users += 1
                if self._users == 1:
                    counts = [(library, library.num_threads) for library in _libraries()]
                    self._original = [(library, count) for library, count in counts if count > 1]
                    for library, count in self._original:
                        library.set_num_threads(count // 2)
            yield bool(self._original) or not _libraries()
        finally:
            with self._lock:
                self._users -= 1
                if self._users == 0:
                    self._restore()

    def _restore(self) -> None:
        for library, count in self._original:
            library.set_num_threads(count)
        self._original = []

    def _forget_users(self) -> None:
        """The threads that were solving do not exist in a forked child."""
        self._users = 0
        self._restore()
        self._lock.release()


_thread_count = _ThreadCount()


def side_by_side(
    first: Callable[[], First], second: Callable[[], Second], worthwhile: bool = True
) -> tuple[First, Second]:
    """Return the results of both calls, and pass on an exception from either."""
    if not worthwhile:
        return first(), second()
    results: list[Second] = []
    errors: list[BaseException] = []

    def run_second() -> None:
        try:
            results.append(second())
        except BaseException as error:
            errors.append(error)

    with _thread_count.halved() as room:
        if not room:
            return first(), second()
        worker = threading.Thread(target=run_second, daemon=True)
        worker.start()
        try:
            result = first()
        finally:
            worker.join()
    if errors:
        raise errors.pop()
    return result, results.pop()
