import pytest

from sylvref._solvers import small
from sylvref._solvers.select import QUOTIENT_FROM


@pytest.fixture(autouse=True)
def both_paths_are_tested(request, monkeypatch):
    """Most equations here are small, so "auto" tests the compiled path and "schur" the other.

    Orders just past `QUOTIENT_FROM` are there to test quotients, so they take the general path too.
    test_small.py has the compiled path at those orders.
    """
    parameters, path_for = getattr(request.node, "callspec", None), small.path_for

    def below_quotients(structure):
        path, order = path_for(structure), max(structure.unknown_shapes[0])
        has_no_pencil = path in (small.SYLVESTER, small.LYAPUNOV, small.STEIN)
        return path if has_no_pencil or order < QUOTIENT_FROM else None

    if parameters is not None and parameters.params.get("method") == "schur":
        monkeypatch.setattr(small, "path_for", lambda _: None)
    elif request.path.name != "test_small.py":
        monkeypatch.setattr(small, "path_for", below_quotients)
