"""Dense linear algebra on SciPy's BLAS and LAPACK, with no knowledge of equations."""
