import os
import signal
from pathlib import Path

import numpy as np
import pytest
from curves import transit


@pytest.fixture(scope="session", autouse=True)
def ctrl_c_works():
    """A shell's background jobs start with Ctrl-C ignored, and pass that on to their children."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture(scope="session")
def real_data():
    """The folder of public light curves, which is not part of the project."""
    folder = os.environ.get("BOXLS_TEST_DATA")
    if not folder:
        pytest.skip("BOXLS_TEST_DATA is unset; it names the folder of real light curves")
    return Path(folder)


@pytest.fixture
def star_files(tmp_path):
    """Six CSV files. The even ones have a planet, with a period of 2.3 d plus a tenth the index."""
    paths = [tmp_path / f"star{index}.csv" for index in range(6)]
    for index, path in enumerate(paths):
        columns = transit(index, depth=0 if index % 2 else 0.01, period=2.3 + index / 10)
        np.savetxt(
            path, np.transpose(columns), delimiter=",", header="time,flux,flux_err", comments=""
        )
    return paths
