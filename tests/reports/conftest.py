import shutil
from pathlib import Path

import pytest

from sylvref._cli import main

# Made by the real commands, as its README says. It must open in every later release.
STORED = Path(__file__).with_name("format-1")


@pytest.fixture(scope="session")
def stored():
    return STORED


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The whole report of the stored results, compared with themselves."""
    out = tmp_path_factory.mktemp("server") / "some" / "prefix"
    assert main(["report", str(STORED), "--out", str(out), "--baseline", str(STORED)]) == 0
    return out


@pytest.fixture
def results(tmp_path):
    """Copy the stored manifest and the named tables alone: drawing them all is slow."""

    def copy(*tables, name="results"):
        folder = tmp_path / name
        folder.mkdir()
        for pattern in ("manifest.json", *(f"{table}.csv" for table in tables)):
            for path in STORED.glob(pattern):
                shutil.copyfile(path, folder / path.name)
        return folder

    return copy
