import subprocess
import sys

import numpy as np
import scipy.linalg

import sylvref as sr


def test_importing_and_solving_load_no_heavy_package():
    script = """
import sys, sylvref
sylvref.StarSylvester([[3, 1], [1, 4]], [[1, 0], [2, 1]]).solve([[1, 2], [3, 4]])
print(*{name.partition(".")[0] for name in sys.modules})
"""
    result = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    loaded = set(result.stdout.decode().split())
    assert "numpy" in loaded
    assert not loaded & {"pandas", "matplotlib", "mpmath", "sympy", "flint", "h5py"}


def test_every_public_name_exists():
    assert [name for name in sr.__all__ if not hasattr(sr, name)] == []
    assert set(sr.__all__) <= set(dir(sr))
    assert not hasattr(sr, "solve")


def test_errors_are_caught_as_numpys_and_scipys():
    assert issubclass(sr.SingularEquationError, np.linalg.LinAlgError)
    assert issubclass(sr.InconsistentEquationError, np.linalg.LinAlgError)
    assert issubclass(sr.IllConditionedWarning, scipy.linalg.LinAlgWarning)
