import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_dir():
    """The folder of public matrices, which the repository does not ship."""
    folder = os.environ.get("SYLVREF_DATA")
    if not folder:
        pytest.skip("SYLVREF_DATA is not set")
    return Path(folder)
