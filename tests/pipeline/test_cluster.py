import json
import shutil
import socket
import subprocess
import sys

import pytest

from tests.support import (
    SHORT_FLAGS,
    assert_one_line,
    contents,
    ffmpeg,
    ffmpegs,
    names,
    reports,
    run,
    start,
    wait_for,
)

pytestmark = pytest.mark.slow


@pytest.fixture
def cluster(tmp_path):
    def dask(*arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), "--no-dashboard"]
        loopback = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0"]
        return subprocess.Popen(
            [*command, *loopback], stderr=subprocess.DEVNULL, cwd=tmp_path.parent
        )

    file = tmp_path / "scheduler.json"
    processes = [dask("scheduler", "--port", 0, "--scheduler-file", file)]
    try:
        address = json.loads(wait_for(lambda: file.exists() and file.read_text()))["address"]
        processes += [dask("worker", address, "--nthreads", 1, "--no-nanny") for _ in range(2)]
        yield address, processes
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_every_show_is_done_once_though_a_worker_is_killed(cluster, show, other, tmp_path):
    address, (_, *workers) = cluster
    (tmp_path / "shows").mkdir()
    for number, source in enumerate([other, show, other, show]):
        shutil.copy2(source, tmp_path / "shows" / f"{number}.mp3")
    ffmpeg("-f", "lavfi", "-i", "color=red:64x64", "-frames:v", 1, tmp_path / "logo.png")
    flags = ["--scheduler", address, "--json", "--cover", "logo.png", *SHORT_FLAGS]
    client = start("shows", "out", *flags, cwd=tmp_path)
    wait_for(lambda: list(tmp_path.glob("out/.splitter-*/*.part")))
    wait_for(lambda: [worker for worker in workers if ffmpegs(worker.pid)])[0].kill()
    printed, complaints = client.communicate(timeout=200)
    assert (client.returncode, complaints) == (0, "")

    (tmp_path / "out").rename(tmp_path / "by-cluster")
    local = reports("shows", "out", "--cover", "logo.png", cwd=tmp_path)
    assert sorted(printed.splitlines()) == sorted(map(json.dumps, local))
    assert names(tmp_path / "by-cluster") == names(tmp_path / "out")
    assert contents(tmp_path / "by-cluster") == contents(tmp_path / "out")


def test_a_cluster_without_workers_is_not_waited_for_for_ever(cluster, show, out):
    address, (_, *workers) = cluster
    for worker in workers:
        worker.kill()
    assert_one_line(run(show, out, "--scheduler", address), 1, address, "no workers")


def test_a_scheduler_that_dies_gives_one_line(cluster, long_show, out):
    address, (scheduler, *_) = cluster
    client = start(long_show, out, "--scheduler", address)
    wait_for(out.exists)
    scheduler.kill()
    said = client.communicate(timeout=120)[1]
    assert (client.returncode, said.count("\n"), "scheduler has gone" in said) == (1, 1, True), said


def test_a_scheduler_that_does_not_answer_gives_one_line(show, out):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        assert_one_line(run(show, out, "--scheduler", address), 1, address)
