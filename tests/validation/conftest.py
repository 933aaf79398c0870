import csv

import pytest

from sylvref._cli import main
from sylvref.validation._catalogue import declared


@pytest.fixture
def toy_claims():
    """Lets a test declare claims whose ids begin with "toy", and forgets them afterwards."""
    claims = declared()
    yield
    for name in [name for name in claims if name.startswith("toy.")]:
        del claims[name]


@pytest.fixture
def validate(tmp_path):
    """``sylvref validate`` in this process, writing to tmp_path."""

    def run(*arguments, claims="toy"):
        options = ["--jobs", "1", "--out", str(tmp_path), "--claim", claims]
        return main(["validate", *options, *arguments])

    return run


@pytest.fixture
def table(tmp_path):
    def read(name):
        with open(tmp_path / f"{name}.csv", encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    return read
