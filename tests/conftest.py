import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """The folder of public light curves, which is not part of the project."""
    folder = os.environ.get("BOXLS_TEST_DATA")
    if not folder:
        pytest.skip("BOXLS_TEST_DATA is unset; it names the folder of real light curves")
    return Path(folder)
