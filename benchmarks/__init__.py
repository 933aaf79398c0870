"""Benchmarks: the asv suite, the tables made from it, and the comparison with other solvers."""
