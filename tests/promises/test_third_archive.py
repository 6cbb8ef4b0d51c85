"""`archive-3` is what commit cbbc462 wrote, with its copy. It must never be regenerated.

The demo show aired on three days, and all were held. The first was approved, and its second segment
withdrawn. The second was approved and then corrected. The third is still held.
"""

import hashlib
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import DEMO, assert_one_line, contents, offered, posix_only, run

pytestmark = posix_only


@pytest.fixture
def station(tmp_path):
    shutil.copytree(Path(__file__).with_name("archive-3"), tmp_path, dirs_exist_ok=True)
    (tmp_path / "log").mkdir()
    for day in (11, 12, 13):
        shutil.copy(DEMO, tmp_path / "log" / f"2024-03-{day}-show.mp3")
    (ledger,), address = (
        (tmp_path / "out/.splitter-uploads").iterdir(),
        os.fsencode(tmp_path / "www"),
    )
    with closing(sqlite3.connect(ledger)) as database, database:
        database.execute("UPDATE facts SET value = ? WHERE key = 'address'", [address])
    ledger.rename(ledger.with_name(hashlib.sha256(address).hexdigest()[:16]))
    return tmp_path


def audio_in(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*.mp3")}


def test_its_copy_is_adopted_unasked_and_nothing_is_cut_or_sent_again(station):
    audio, items = audio_in(station), offered(station / "www")
    record = (station / "out/.splitter-decisions").read_text()
    done = run("run", "--config", "splitter.toml", cwd=station)
    assert (done.returncode, done.stderr) == (0, "")
    assert (audio_in(station), offered(station / "www"), len(items)) == (audio, items, 2)
    assert (station / "out/.splitter-decisions").read_text().startswith(record)
    assert (station / "www/.splitter-copy").exists()
    for private in (".splitter-held", ".splitter-decisions"):
        assert not (station / "out" / private).stat().st_mode & 0o077


def test_a_takedown_reaches_its_copy_before_any_run(station):
    assert (
        run("withdraw", "out/2024-03-12-show.json", "--no-everywhere", cwd=station).returncode == 0
    )
    assert [name for name in contents(station / "www") if "03-12" in name] == []
    assert len(offered(station / "www")) == 1


def test_a_bare_mount_point_does_not_get_its_copy(station):
    before = contents(station / "www")
    shutil.rmtree(station / "out")
    assert_one_line(run("run", "--config", "splitter.toml", cwd=station), 1, "another archive")
    assert (contents(station / "www"), (station / "out").exists()) == (before, False)


@pytest.mark.slow
def test_its_takedown_is_undone_from_the_recording_and_its_held_show_approved(station):
    assert run("withdraw", "--undo", "out/2024-03-11-show-02.mp3", cwd=station).returncode == 0
    assert run("approve", "out/2024-03-13-show.json", cwd=station).returncode == 0
    assert {"2024-03-11-show-02.mp3", "2024-03-13-show-02.mp3"} <= {*contents(station / "www")}
    assert len(offered(station / "www")) == 3
