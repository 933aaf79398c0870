"""Puts our solver and the peers' on trial with ``sylvref validate --solver``."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nox

from . import shared

_ADAPTERS = "sylvref.validation.accuracy.adapters"
# The name of an adapter ends in the kind that it solves.
_PEERS = [f"slycot_{kind}" for kind in ("sylvester", "lyapunov", "stein")]
_PEERS += [
    f"mepack_{kind}" for kind in ("sylvester", "lyapunov", "stein", "generalized", "coupled")
]
# Exit codes of the command. A fault in someone else's solver does not fail our job.
_PASSED, _FOUND_FAULTS, _NOT_INSTALLED = 0, 1, 2


def score_scipy_and_us(session: nox.Session) -> None:
    """Each scorecard uses one core, so they run side by side where a results folder has a lock."""
    solvers = {f"{_ADAPTERS}:scipy_sylvester": "sylvester", "sylvref:solve_sylvester": "sylvester"}
    for kind in ("lyapunov", "stein"):
        solvers |= {f"{_ADAPTERS}:{library}_{kind}": kind for library in ("scipy", "sylvref")}

    def score(solver: str, kind: str) -> str:
        # The quick profile already holds all the models in physical units.
        profile = () if kind == "sylvester" else ("--profile", "quick")
        codes = (_PASSED, _FOUND_FAULTS) if ":scipy_" in solver else (_PASSED,)
        return shared.output(session, *_command(solver, kind), *profile, success_codes=codes)

    with ThreadPoolExecutor(1 if os.name == "nt" else os.cpu_count()) as pool:
        for printed in pool.map(score, solvers, solvers.values()):
            print(printed, end="", flush=True)


def score_peers(session: nox.Session) -> None:
    for adapter in _PEERS:
        command = _command(f"{_ADAPTERS}:{adapter}", adapter.partition("_")[2])
        session.run(*command, success_codes=(_PASSED, _FOUND_FAULTS, _NOT_INSTALLED))


def _command(solver: str, kind: str) -> tuple[str, ...]:
    return ("sylvref", "validate", "--solver", solver, "--kind", kind, "--out", "results")


def python_for_peers() -> str:
    """On Python 3.11 pymepack needs NumPy 1, so take a later Python if there is one."""
    if sys.version_info < (3, 12):
        pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
        for version in ("3.12", "3.13"):
            on_path = shutil.which(f"python{version}")
            for path in (on_path, *pyenv.glob(f"versions/{version}.*/bin/python")):
                # A pyenv shim is on the path even when it does not run.
                if path and subprocess.run([path, "-V"], capture_output=True).returncode == 0:
                    return str(path)
    return sys.executable
