import os
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of real extracts and benchmark instances."""
    folder = os.environ.get("GEOCARP_DATA")
    if not folder:
        pytest.skip("set GEOCARP_DATA to the folder of real extracts and benchmark instances")
    return Path(folder)


@pytest.fixture(scope="session", autouse=True)
def _no_live_services():
    """No test reaches the public services or the user's cache, whatever it forgets to set."""
    with tempfile.TemporaryDirectory() as cache, pytest.MonkeyPatch.context() as patch:
        patch.setenv("GEOCARP_CACHE_DIR", cache)
        patch.setenv("GEOCARP_NOMINATIM_URL", "http://127.0.0.1:9")
        patch.setenv("GEOCARP_OVERPASS_URL", "http://127.0.0.1:9")
        yield
