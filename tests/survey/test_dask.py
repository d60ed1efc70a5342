"""Surveys on a real Dask cluster, on the loopback interface."""

import os
import shutil
import signal

import pytest

from boxls import search_many
from boxls._command import main

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning", "ignore::DeprecationWarning")


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
    addresses = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(**options, **addresses) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def test_the_command_reaches_a_scheduler(client, star_files, capsys):
    assert main([*map(str, star_files), "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out.count("candidate") == 3


def test_a_worker_killed_in_mid_run_loses_no_star(client, star_files, tmp_path):
    victim = min(client.run(os.getpid).values())

    def stars():
        for index in range(18):
            if index == 9:
                os.kill(victim, getattr(signal, "SIGKILL", signal.SIGTERM))
            yield shutil.copy(star_files[index % 6], tmp_path / f"copy{index}.csv")

    survey = search_many(stars(), tmp_path / "survey.db", executor=client)
    assert survey.counts == {"candidate": 9, "none": 9, "error": 0}
    assert len(survey.to_table()) == 18
    assert victim not in client.run(os.getpid).values()
