"""sylvref beside SciPy, slycot and MEPACK: same inputs, interleaved in one process."""
