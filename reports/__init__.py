"""A static site built from result files alone: ``sylvref report RESULTS --out site``."""
