import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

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
        assert 1 in counts  # NumPy's own BLAS may keep its two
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


def in_a_new_process(program):
    """threadpoolctl remembers which thread set a limit, so these tests set none beforehand."""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", program], env=environment, check=True, timeout=120)


def test_solves_leave_the_process_as_they_found_it():
    in_a_new_process("""
from concurrent.futures import ThreadPoolExecutor
import numpy as np, sylvref as sr
from threadpoolctl import threadpool_info, threadpool_limits

def counts():
    return [pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"]

def solve(seed):
    sr.solve_sylvester(*np.random.default_rng(seed).standard_normal((3, 100, 100)))

def limited():
    with threadpool_limits(1, "blas"):
        solve(0)
        return counts()

original = counts()
solve(0)
assert counts() == original
with ThreadPoolExecutor(4) as pool:
    assert set(pool.submit(limited).result()) <= {1}
    list(pool.map(solve, range(16)))
    assert counts() == original
    assert set(limited()) <= {1}
assert counts() == original
""")


def test_the_count_is_left_alone_while_the_program_has_other_threads():
    with threadpool_limits(2, "blas"), ThreadPoolExecutor(1) as pool:
        first, second = pool.submit(side_by_side, where_and_how, where_and_how).result()
        assert first == second and first[1] == {2}
        assert side_by_side(where_and_how, where_and_how) == (where_and_how(), where_and_how())


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_child_forked_during_a_solve_has_the_original_count():
    def status_of_a_child():
        if not (child := os.fork()):
            os._exit(blas_threads() != {2})
        return os.waitpid(child, 0)[1]

    with threadpool_limits(2, "blas"):
        assert side_by_side(lambda: 0, status_of_a_child) == (0, 0)
