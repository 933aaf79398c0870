"""Floating-point claims and studies, and scorecards for other people's solvers."""
