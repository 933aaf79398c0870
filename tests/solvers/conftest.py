import pytest

from sylvref._solvers import small


@pytest.fixture(autouse=True)
def schur_takes_the_general_path(request, monkeypatch):
    """Most equations here are small, so "auto" tests the compiled path and "schur" the other."""
    parameters = getattr(request.node, "callspec", None)
    if parameters is not None and parameters.params.get("method") == "schur":
        monkeypatch.setattr(small, "path_for", lambda *_: None)
