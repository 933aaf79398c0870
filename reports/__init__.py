"""The static report, built from result files alone."""
