import numpy as np
import pytest
import scipy.linalg

from sylvref.validation._planted import Block, exhaustive, hidden, unimodular


def test_the_long_profile_of_a_sweep_has_every_case_once():
    family = exhaustive("all", {"A": (1, 2), "B": (1, 1)}, [0, 1, 1j], 5, star="TH")
    cases = [family.case(0, index) for index in range(family.count("long"))]
    distinct = {(case["star"], *case["A"].flat, *case["B"].flat) for case in cases}
    assert len(distinct) == len(cases) == 2 * 3**3


@pytest.mark.parametrize("gaussian", [False, True])
def test_hiding_keeps_the_planted_eigenvalues_and_not_the_zeros(gaussian):
    rng = np.random.default_rng(1)
    assert abs(np.linalg.det(unimodular(rng, 4, gaussian))) == pytest.approx(1)
    blocks = [Block("J", 1, value).pencil() for value in [(1, 2), (2, 1), (3, 1)]]
    M, N = hidden(rng, blocks, gaussian)
    assert np.count_nonzero(M) > 3
    assert np.sort(scipy.linalg.eigvals(M, N)) == pytest.approx([0.5, 2, 3])
