import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("seeded")


def lacking(what):
    """Skip the test for want of something, or fail it where everything is required."""
    (pytest.fail if os.environ.get("LABTTY_FULL_TESTS") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="session")
def reference():
    """The folder of real instrument files."""
    folder = os.environ.get("LABTTY_REFERENCE_DATA")
    if not folder:
        lacking("LABTTY_REFERENCE_DATA")
    return Path(folder).resolve()
