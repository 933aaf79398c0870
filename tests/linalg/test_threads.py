import threading

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from sylvref._linalg.threads import side_by_side


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def where_and_how():
    return threading.get_ident(), blas_threads()


def test_two_threads_are_shared_out_and_given_back():
    with threadpool_limits(2, "blas"):
        (first, counts), (second, _) = side_by_side(where_and_how, where_and_how)
        assert first != second
        assert counts == {1}
        assert blas_threads() == {2}


def test_a_caller_who_allows_one_thread_gets_no_second():
    with threadpool_limits(1, "blas"):
        assert side_by_side(where_and_how, where_and_how) == (where_and_how(), where_and_how())


@pytest.mark.parametrize("failing", [0, 1])
def test_an_error_on_either_side_reaches_the_caller(failing):
    calls = [where_and_how, where_and_how]
    calls[failing] = lambda: 1 / 0
    with threadpool_limits(2, "blas"):
        with pytest.raises(ZeroDivisionError):
            side_by_side(*calls)
        assert blas_threads() == {2}
