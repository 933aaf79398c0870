"""The ledger of the five papers' claims, and the runner behind ``sylvref validate``."""

__all__: list[str] = []
