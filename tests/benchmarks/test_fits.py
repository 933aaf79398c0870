import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sylvref.benchmarks._fits import crossover, power_law

SIZES = (2, 4, 8, 16, 32, 64)


@settings(deadline=None, derandomize=True)
@given(st.floats(0.5, 7), st.floats(1e-9, 1e3))
def test_an_exact_power_law_is_recovered(exponent, constant):
    fit = power_law({n: [constant * n**exponent] for n in SIZES})
    assert fit["exponent"] == pytest.approx(exponent)
    assert fit["constant"] == pytest.approx(constant)


def test_the_overhead_at_small_sizes_and_one_slow_sample_are_left_out():
    curve = {n: [n**3, n**3, 1e9] for n in SIZES} | {2: [500], 4: [500]}
    assert power_law(curve)["exponent"] == pytest.approx(3)


def test_the_interval_covers_the_truth_95_times_in_100():
    rng = np.random.default_rng(0)
    fits = [power_law({n: [n**3 * rng.lognormal(0, 0.2)] for n in SIZES}) for _ in range(600)]
    assert 0.92 < np.mean([fit["low"] <= 3 <= fit["high"] for fit in fits]) < 0.98


def test_two_sizes_give_no_fit():
    assert power_law({2: [1.0], 4: [8.0]}) is None


def test_the_crossover_is_where_the_curves_meet():
    cubic = {n: [c * n**3 for c in (729, 1000, 1331)] for n in SIZES}
    found = crossover(cubic, {n: [n**6] for n in SIZES})
    assert found == pytest.approx({"n": 10, "n_low": 9, "n_high": 11})


def test_curves_that_never_meet():
    slow, fast = {n: [2.0] for n in SIZES}, {n: [1.0] for n in SIZES}
    assert crossover(slow, fast)["n"] is None
    assert crossover(fast, slow)["n"] == SIZES[0]
