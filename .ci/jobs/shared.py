"""The environment that the everyday jobs share: .nox/shared, with an editable install.

An environment for each job would compile the kernels three times in the default run.
"""

import hashlib
import os
import sys
from collections.abc import Sequence

import nox

import compiler

from .bootstrap import BIN, ROOT

PYPROJECT = nox.project.load_toml(ROOT / "pyproject.toml")
KERNELS = ROOT / "sylvref" / "_linalg" / "kernels"
_HOME = ROOT / ".nox" / "shared"
_COMPILED = (".c", ".h", ".pyx", ".pxd", ".pxi")

# Installs skip compiling to bytecode, so Python must be allowed to keep what it compiles later.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)


def group(name: str) -> tuple[str, ...]:
    """The requirements of a dependency group in pyproject.toml."""
    return nox.project.dependency_groups(PYPROJECT, name)


def tool(
    session: nox.Session, name: str, *arguments: str, success_codes: Sequence[int] = (0,)
) -> None:
    """Run a program of the shared environment, which is set up first if it is out of date."""
    stamp, digest = _HOME / "installed", _digest_of_build()
    if not stamp.exists() or stamp.read_text(encoding="ascii") != digest:
        _set_up(session)
        stamp.write_text(digest, encoding="ascii")
    session.run(_program(name), *arguments, success_codes=success_codes)


def module(session: nox.Session, *arguments: str, success_codes: Sequence[int] = (0,)) -> None:
    """Run ``python -m`` in the shared environment."""
    tool(session, "python", "-m", *arguments, success_codes=success_codes)


def output(session: nox.Session, *arguments: str, success_codes: Sequence[int] = (0,)) -> str:
    """What ``python -m`` prints. Threads may call this once `module` has run."""
    command = (_program("python"), "-m", *arguments)
    return str(session.run(*command, success_codes=success_codes, silent=True) or "")


def add(session: nox.Session, *groups: str) -> None:
    """Install dependency groups into the shared environment."""
    requirements = [requirement for name in groups for requirement in group(name)]
    module(session, "pip", "install", "--quiet", "--no-compile", *requirements)


def _program(name: str) -> str:
    return str(_HOME / BIN / (f"{name}.exe" if os.name == "nt" else name))


def _set_up(session: nox.Session) -> None:
    session.log("Setting up .nox/shared; this takes a minute or two")
    session.run(sys.executable, "-m", "virtualenv", "--quiet", str(_HOME))
    install = (_program("python"), "-m", "pip", "install", "--quiet", "--no-compile")
    session.run(*install, *PYPROJECT["build-system"]["requires"], *compiler.requirements())
    session.run(*install, "--no-build-isolation", "--editable", ".")


def _digest_of_build() -> str:
    """Changes when the dependencies, the compiled sources or the choice of compiler do."""
    sources = [ROOT / "pyproject.toml", ROOT / "setup.py", ROOT / ".ci" / "compiler.py"]
    sources += sorted(path for path in KERNELS.rglob("*") if path.suffix in _COMPILED)
    digest = hashlib.sha256(bytes(ROOT) + os.environ.get("SYLVREF_COMPILER", "").encode())
    for path in sources:
        digest.update(path.read_bytes())
    return digest.hexdigest()
