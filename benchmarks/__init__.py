"""The asv benchmarks, and the comparison with peers."""
