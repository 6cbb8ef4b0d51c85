"""Only the archive that a copy belongs to changes it, and never to an earlier state."""

import os
import shutil
import time

import pytest

from splitter.station import snapshot
from splitter.uploading import copies
from splitter.uploading.mirror import Mirror
from tests.support import Station, assert_one_line, holding, posix_only, probe, two_talks, write
from tests.uploading.conftest import everywhere, public
from tests.uploading.servers import MARKER, Folder, Minio, Sshd

pytestmark = posix_only


@pytest.fixture
def station(place, tmp_path):
    station = Station(tmp_path, place.environment, upload=place.address, join=True, copy=True)
    write(station.log / "show.mp3", two_talks())
    station.run_silently()
    return station


def adopt(station):
    return station.do("run", "--config", station.config, "--adopt")


def restore(backup, folder):
    shutil.rmtree(folder)
    shutil.copytree(backup, folder)


def test_a_bare_mount_point_is_refused_before_anything_is_cut(place, station):
    station.do("withdraw", station.out / "show-02.mp3")
    before, disk = place.contents(), station.out.rename(station.out.with_name("disk"))
    station.out.mkdir()
    assert_one_line(station.run(), 1, "no record of decisions", "mounted", "--adopt")
    assert (place.contents(), os.listdir(station.out)) == (before, [])
    restore(disk, station.out)
    station.run_silently()


def test_a_bare_mount_point_is_refused_with_no_copy_too(station):
    station.set(upload=None)
    station.do("withdraw", station.out / "show-02.mp3")
    station.run()
    shutil.rmtree(station.out)
    assert_one_line(station.run(), 1, "mounted", "--adopt")
    assert "It is held" in adopt(station).stderr
    assert holding(station.out, probe(1)) == []


@pytest.mark.parametrize(
    "place", [Folder, pytest.param(Minio, marks=pytest.mark.slow)], indirect=True
)
def test_an_older_archive_is_refused_and_on_adoption_its_news_is_held(
    place, station, other, tmp_path
):
    shutil.copy(other, station.log)
    station.run_silently()
    backup = shutil.copytree(station.out, tmp_path / "backup")
    station.do("withdraw", station.out / "show-02.mp3", "--no-everywhere")
    before = place.contents()
    restore(backup, station.out)
    for _ in range(2):
        assert_one_line(station.run(), 1, "older", "--adopt")
    assert_one_line(station.status(), 1, "older")
    assert place.contents() == before
    assert_one_line(adopt(station), 0, "show.json", "It is held")
    assert sorted(n for n in place.contents() if n.endswith(".mp3")) == [
        "other-01.mp3",
        "other-episode.mp3",
    ]
    station.run_silently()
    assert station.do("approve", station.out / "show.json").returncode == 0
    assert place.contents() == public(station)
    assert "show-02.mp3" in place.contents()


def test_after_an_adoption_an_old_recording_is_held_when_it_is_cut(place, station, other, tmp_path):
    backup = shutil.copytree(station.out, tmp_path / "backup")
    shutil.copy2(other, station.log)
    station.run_silently()
    station.do("withdraw", station.out / "other.json", "--no-everywhere")
    restore(backup, station.out)
    assert station.do("publish", station.out, "--config", station.config, "--adopt").stderr == ""
    assert_one_line(station.run(), 0, "other.mp3", "It is held")
    assert [name for name in place.contents() if "other" in name] == []


def test_a_record_that_has_lost_a_line_is_refused(place, station):
    station.do("withdraw", station.out / "show-02.mp3")
    lines = (record := station.out / ".splitter-decisions").read_text().splitlines(keepends=True)
    record.write_text("".join(line for line in lines if '"withdraw"' not in line))
    assert_one_line(station.run(), 1, "lost lines")
    assert adopt(station).returncode == 0
    station.run_silently()
    assert holding(place.root, probe(1)) == []


def test_a_duplicate_is_refused_and_a_move_is_adopted(place, station, tmp_path):
    before, trial = place.contents(), shutil.copytree(station.out, tmp_path / "trial")
    for _ in range(2):
        assert_one_line(station.do("withdraw", trial / "show.json"), 1, f"archive in {station.out}")
        assert place.contents() == before
        (place.root / MARKER).unlink(missing_ok=True)
    station.run_silently()
    station.out = station.out.rename(tmp_path / "moved")
    station.set(archive="moved")
    assert_one_line(station.run(), 1, "--adopt")
    assert (adopt(station).stderr, place.contents()) == ("", before)
    station.run_silently()
    assert str(tmp_path) not in (place.root / MARKER).read_text()


@everywhere
@pytest.mark.parametrize("has_ledger", [True, False])
def test_a_backup_that_the_host_puts_back_is_cleared(place, station, tmp_path, has_ledger):
    (cuts := tmp_path / "cuts.txt").write_text("7\t20\tTides\n28\t40\tZanzibar\n")
    station.do(station.log / "show.mp3", station.out, "--config", station.config, "--cuts", cuts)
    station.run_silently()
    backup = place.contents()
    station.do("withdraw", station.out / "show-02.mp3")
    time.sleep(isinstance(place, Sshd))  # SFTP tells times in whole seconds
    for name, data in (backup | {"show-episode-12.mp3": b"theirs"}).items():
        place.put(name, data)
    if not has_ledger:
        (ledger,) = (station.out / ".splitter-uploads").iterdir()
        ledger.write_bytes(b"damaged" * 1000)
    station.run_silently()
    assert place.contents() == public(station) | {"show-episode-12.mp3": b"theirs"}
    assert b"zanzibar" not in b"".join(place.contents().values()).lower()


def test_a_page_that_somebody_has_made_from_one_of_ours_stays(place, station):
    for folder in (station.out, place.root):
        shutil.copy(folder / "show.html", folder / "about.html")
        shutil.copy(folder / "feed.xml", folder / "old-feed.xml")
    station.run_silently()
    for folder in (station.out, place.root):
        assert {"about.html", "old-feed.xml"} <= {*os.listdir(folder)}


def test_a_lost_ledger_has_no_audio_sent_again(place, station):
    before = {name: time for name, time in place.versions().items() if name.endswith(".mp3")}
    shutil.rmtree(station.out / ".splitter-uploads")
    for _ in range(2):
        station.run_silently()
        (station.out / "show-01.mp3").chmod(0o664)
    assert before.items() < place.versions().items()


@everywhere
def test_a_file_that_is_gone_already_stops_no_takedown(place, station):
    place.delete("show-01.mp3")
    assert station.do("withdraw", station.out / "show.json").returncode == 0
    assert place.contents() == public(station)


def test_another_archives_copy_in_a_subfolder_is_left_alone(place, station, show, tmp_path):
    (tmp_path / "second").mkdir()
    second = Station(tmp_path / "second", upload=str(place.root / "news"), copy=True)
    shutil.copy(show, second.log)
    second.run_silently()
    (station.out / "news").mkdir()
    before = place.contents()
    station.run_silently()
    assert place.contents() == before


def test_a_folder_that_has_moved_to_another_disk_stays_in_the_copy(place, station, other, tmp_path):
    (station.log / "news").mkdir()
    shutil.copy(other, station.log / "news")
    station.run_silently()
    disk, before = (station.out / "news").rename(tmp_path / "disk"), place.contents()
    (station.out / "news").symlink_to(disk)
    station.run_silently()
    disk.rename(tmp_path / "unmounted")
    done = station.run()
    assert (done.returncode, "leads nowhere" in done.stderr, place.contents()) == (1, True, before)
    (tmp_path / "unmounted").rename(disk)
    assert (
        station.do("withdraw", station.out / "news/other.json", "--no-everywhere").returncode == 0
    )
    assert [name for name in place.contents() if "other" in name] == []
    assert not (disk / ".splitter-decisions").exists()


@pytest.mark.parametrize(
    "place", [Folder, pytest.param(Sshd, marks=pytest.mark.slow)], indirect=True
)
def test_the_web_server_can_read_the_copy_whatever_the_umask(place, show, tmp_path):
    place.stop()
    before = os.umask(0o077)
    try:
        place.start()
        station = Station(tmp_path, place.environment, upload=place.address, copy=True)
        shutil.copy(show, station.log)
        station.run_silently()
    finally:
        os.umask(before)
    assert all(path.stat().st_mode & 0o004 for path in (place.root, *place.root.rglob("*")))


@pytest.mark.slow
@pytest.mark.parametrize("place", [Sshd], indirect=True)
def test_ssh_config_means_what_it_means_to_ssh(place, station, other):
    config = place.known_hosts.with_name("config")
    hosts = "UserKnownHostsFile ~/.ssh/known_hosts ~/.ssh/known_hosts2"
    config.write_text(f"{hosts}\nIdentityFile ~/.ssh/id_rsa\nIdentityFile ~/.ssh/id_ed25519\n")
    station.run_silently()
    config.write_text("UserKnownHostsFile none\n")
    assert_one_line(station.run(), 1, "host key")


@pytest.mark.slow
@pytest.mark.parametrize("place", [Minio], indirect=True)
def test_a_bucket_caches_briefly_has_a_home_page_and_is_asked_little(place, station, monkeypatch):
    from botocore.client import BaseClient

    assert {place.get(name)["CacheControl"] for name in place.contents()} == {"max-age=300"}
    station.do("withdraw", station.out / "show-02.mp3")
    assert b"/talk/index.html</link>" in place.contents()["feed.xml"]
    assert (
        b'canonical" href="https://radio.example/talk/index.html"' in place.contents()["index.html"]
    )
    place.put("about.html", b"theirs")
    station.run_silently()
    asked, ask = [], BaseClient._make_api_call
    monkeypatch.setattr(
        BaseClient, "_make_api_call", lambda *a: (asked.append((a[1], a[2].get("Key"))), ask(*a))[1]
    )
    for name in [*station.environment]:
        monkeypatch.setenv(name, station.environment.pop(name))
    station.run_silently()
    assert asked == [("GetObject", f"the talk/{MARKER}"), ("ListObjectsV2", None)]


@pytest.mark.slow
@pytest.mark.parametrize("place", [Sshd, Minio], indirect=True)
def test_a_large_archive_lists_its_server_only_if_the_marker_has_changed(
    place, station, monkeypatch
):
    for name, value in place.environment.items():
        monkeypatch.setenv(name, value)
    listings, listing, station.environment = [], Mirror.listing, {}
    monkeypatch.setattr(snapshot, "_MOST_FILES", 0)
    monkeypatch.setattr(Mirror, "listing", lambda *a: (listings.append(1), listing(*a))[1])
    with copies._connect(place.address) as destination:
        backup = place.contents() | {MARKER: destination.read(MARKER, 4096)}
    station.do("withdraw", station.out / "show-02.mp3")
    station.run_silently()
    listings.clear()
    station.run_silently()
    assert not listings
    for name, data in backup.items():
        place.put(name, data)
    station.run_silently()
    assert "show-02.mp3" not in place.contents()
    place.stop()
    assert_one_line(station.run(), 1, "the upload has failed")
