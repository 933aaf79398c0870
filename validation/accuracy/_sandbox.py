"""Runs someone's solver in a process of its own, which may crash or hang without ending the run."""

import multiprocessing
import os
import pkgutil
import signal
import sys
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection
from typing import Any, Self

import numpy as np

from ._grading import Attempt, attempt

_STARTUP_SECONDS = 300


class Sandbox:
    """Calls ``module:function``; a new process follows one that died or ran out of time.

    Raises ValueError if the function, or a module that it imports, cannot be found.
    """

    def __init__(self, solver: str, seconds: float) -> None:
        self._solver, self._seconds = solver, seconds

    def __enter__(self) -> Self:
        self._start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()

    def __call__(self, *arguments: Any) -> Attempt:
        reply = self._exchange(arguments, self._seconds)
        if reply.ending in ("died", "timed-out"):
            self._stop()
            self._start()
        elif reply.detail.startswith("ModuleNotFoundError"):
            raise ValueError(f"{self._solver} cannot run: {reply.detail}")
        return reply

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._connection, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(self._solver, theirs))
        self._process.start()
        theirs.close()
        try:
            reply = self._exchange(None, _STARTUP_SECONDS)
            if reply.ending != "returned":
                raise ValueError(f"cannot load the solver {self._solver!r}: {reply.detail}")
        except BaseException:
            self._stop()
            raise

    def _stop(self) -> None:
        self._process.kill()
        self._process.join()
        self._connection.close()

    def _exchange(self, arguments: tuple[Any, ...] | None, seconds: float) -> Attempt:
        try:
            if arguments is not None:
                self._connection.send(arguments)
            if self._connection.poll(seconds):
                return self._connection.recv()
            return Attempt("timed-out", detail=f"no answer in {seconds:g} s")
        except (EOFError, OSError):
            self._process.join(seconds)
            code = self._process.exitcode or 0
            cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            return Attempt("died", detail=f"the process ended: {cause}")


def _serve(solver: str, connection: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.path.insert(0, os.getcwd())
    loaded = attempt(lambda: _load(solver))
    connection.send(replace(loaded, X=None))
    with suppress(EOFError):
        while True:
            arguments = connection.recv()
            connection.send(attempt(lambda: _arrays(loaded.X(*arguments))))  # noqa: B023


def _load(solver: str) -> Any:
    function = pkgutil.resolve_name(solver)
    if not callable(function):
        raise TypeError("it is not a function; write module:function")
    return function


def _arrays(answer: Any) -> Any:
    """The answer as plain numeric arrays, or None: nothing else may have to cross the pipe."""
    if isinstance(answer, tuple):
        return tuple(map(_arrays, answer))
    with suppress(TypeError, ValueError):
        array = np.asarray(answer)
        if array.dtype.kind in "iufc":
            return array
    return None
