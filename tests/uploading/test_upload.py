import re
import shutil
from urllib.parse import unquote

import pytest

from splitter import Settings, SettingsError
from splitter.archive.archive import Archive
from splitter.publishing import publisher
from splitter.uploading.destination import FolderDestination
from splitter.uploading.ledger import ledgers_in
from splitter.uploading.mirror import Mirror
from splitter.values.progress import Tracker
from tests.support import (
    BASE,
    Station,
    assert_one_line,
    contents,
    posix_only,
    say,
)
from tests.uploading.conftest import everywhere, public
from tests.uploading.servers import SECRET, Minio, Sshd

pytestmark = posix_only


@pytest.fixture
def station(place, show, tmp_path):
    station = Station(tmp_path, place.environment, upload=place.address, join=True, labels=True)
    shutil.copy(show, station.log)
    return station


def assert_works(files):
    """All that its feed and its pages load is there."""
    text = b"".join(data for name, data in files.items() if name.endswith(("xml", "html"))).decode()
    named = re.findall(r"[\w%-]+\.(?:mp3|vtt)|site-data/\w+\.\w+", text)
    assert {*map(unquote, named)} <= {*files}


@everywhere
def test_only_public_files_go_and_then_only_changes(place, station, other):
    place.put("about.html", b"ours")
    station.run_silently()
    assert place.contents() == public(station) | {"about.html": b"ours"}
    assert "show-episode.mp3" in place.contents()
    before = place.versions()
    station.run_silently()
    assert place.versions() == before

    shutil.copy(other, station.log)
    station.set(hold="all")
    (station.out / "private.mp3").write_bytes(b"somebody's own")
    assert "It is held" in station.run().stderr
    assert place.versions() == before
    assert station.do("approve", station.out / "other.json").returncode == 0
    changed = {name for name, version in place.versions().items() if before.get(name) != version}
    sent = {name for name in changed if not name.startswith("site-data/")}
    pages = {"index.html", "other.html", "sitemap.xml", *filter(lambda n: "month-" in n, sent)}
    pages.add("show.html")  # which leads to its new neighbour
    assert sent == {"other-01.mp3", "other-episode.mp3", "feed.xml", *pages}

    place.delete("show-01.mp3")
    station.run_silently()
    assert "show-01.mp3" in place.contents()
    assert not any(SECRET.encode() in data for data in contents(station.out).values())


@pytest.mark.slow
@everywhere
def test_a_takedown_reaches_the_copy_or_says_loudly_that_it_has_not(place, station):
    station.run_silently()
    say(station.out / "show.json", "a private number")
    station.run_silently()
    assert station.do("withdraw", station.out / "show-02.mp3").returncode == 0
    assert place.contents() == public(station)
    assert {"show-02.mp3", "show-episode.mp3"}.isdisjoint(place.contents())

    place.stop()
    done = station.do("withdraw", station.out / "show-01.mp3")
    assert_one_line(done, 1, "STILL PUBLIC", "next run")
    assert not (station.out / "show-01.mp3").exists()
    assert_one_line(station.status(), 1, "STILL PUBLIC")
    assert_one_line(station.run(), 1, "STILL PUBLIC")
    place.start()
    assert b"private number" in b"".join(place.contents().values())
    assert station.run().returncode == 0
    assert place.contents() == public(station)
    assert b"private number" not in b"".join(place.contents().values())
    assert station.status().returncode == 0


@pytest.mark.slow
@everywhere
def test_a_strangers_file_is_never_replaced_and_our_own_are_known_again(place, station):
    place.put("index.html", b"the station's home page")
    assert_one_line(station.run(), 1, "index.html is in the way")
    assert place.contents()["index.html"] == b"the station's home page"
    place.delete("index.html")
    station.run_silently()

    shutil.rmtree(station.out / ".splitter-uploads")
    assert station.do("withdraw", station.out / "show-01.mp3").returncode == 0
    assert place.contents() == public(station)
    place.put("show-01.mp3", b"somebody's own edit of it")
    assert_one_line(station.run(), 1, "STILL PUBLIC", "show-01.mp3", "remove it yourself")
    place.delete("show-01.mp3")
    station.run_silently()
    assert station.do("withdraw", station.out / "show-02.mp3").returncode == 0
    assert not [name for name in place.contents() if name.endswith(".mp3")]


def test_an_archive_that_is_begun_afresh_does_not_empty_the_feed(place, station):
    station.run_silently()
    before = place.contents()
    shutil.rmtree(station.out)
    (station.log / "show.mp3").unlink()
    assert "no record of decisions" in station.run().stderr
    assert before.items() <= place.contents().items()


@pytest.mark.slow
def test_the_copy_is_a_working_site_after_every_single_step(place, station, other):
    station.run_silently()
    shutil.copy(other, station.log)
    assert station.do(station.log, station.out, "--min-segment", 10, "--settle", 0).returncode == 0
    steps = []

    class Watched(FolderDestination):
        def write(self, name, source):
            version = super().write(name, source)
            steps.append(place.contents())
            return version

        def remove(self, name):
            super().remove(name)
            steps.append(place.contents())

    (ledger,) = ledgers_in(station.out)
    archive = Archive(station.out)
    Mirror(Watched(place.root), ledger, archive, Tracker()).update(
        publisher.refresh(archive, Tracker())
    )
    assert len(steps) > 3
    for files in steps:
        assert_works(files)
    assert steps[-1] == public(station)
    assert "show-episode.mp3" not in steps[-1]


@pytest.mark.slow
def test_a_copy_that_is_given_up_gets_takedowns_and_no_new_shows(place, station, other, tmp_path):
    station.run_silently()
    station.set(upload=str(tmp_path / "new"))
    shutil.copy(other, station.log)
    assert_one_line(station.run(), 0, "no longer kept up to date")
    assert station.do("withdraw", station.out / "show.json").returncode == 0
    assert not [name for name in place.contents() if name.endswith(".mp3")]
    assert contents(tmp_path / "new").items() >= public(station).items()
    assert not [*(tmp_path / "new").glob("show*.mp3")]


@pytest.mark.slow
def test_a_takedown_goes_out_though_the_feed_cannot_be_written(place, station):
    station.run_silently()
    (feed := station.out / "feed.xml").write_bytes(feed.read_bytes().replace(b"</title>", b"", 1))
    done = station.do("withdraw", station.out / "show-01.mp3")
    assert (done.returncode, "STILL PUBLIC in a feed" in done.stderr) == (1, True)
    assert "show-01.mp3" not in place.contents()


@pytest.mark.slow
@pytest.mark.parametrize("place", [Sshd], indirect=True)
def test_a_host_whose_key_is_not_known_gets_nothing(place, station):
    strangers = (place.known_hosts.parent / "id_ed25519.pub").read_text()
    place.known_hosts.write_text(f"[127.0.0.1]:{place.port} {strangers}")
    assert_one_line(station.run(), 1, "host key")
    place.known_hosts.unlink()
    assert_one_line(station.run(), 1, "host key")
    assert place.contents() == {}
    assert station.states() == {"show": "waiting"}


@pytest.mark.slow
@pytest.mark.parametrize("place", [lambda folder: Minio(folder, tls=True)], indirect=True)
def test_s3_checks_the_certificate_and_never_prints_a_key(place, station):
    assert_one_line(station.run(), 1, "certificate")
    station.environment["AWS_CA_BUNDLE"] = str(place.certificate)
    station.run_silently()
    assert place.get("show-01.mp3")["ContentType"] == "audio/mpeg"
    station.environment["AWS_SECRET_ACCESS_KEY"] = "wrong-secret"
    assert_one_line(done := station.run(), 1, "SignatureDoesNotMatch")
    assert "wrong-secret" not in done.stderr


@pytest.mark.parametrize(
    "address", ["sftp://me:hunter2@host/www", "s3://k:hun/ter2@b", "ftp://h/x"]
)
def test_a_password_or_an_unknown_kind_of_address_is_refused(address):
    with pytest.raises(SettingsError, match=r"^upload must") as raised:
        Settings(upload=address, base_url=BASE)
    assert "ter2" not in str(raised.value)


@pytest.mark.parametrize("folder", ["out", "out/www", ".", "log/www"])
def test_a_copy_must_lie_apart_from_the_archive_and_the_recordings(station, folder):
    station.set(upload=folder)
    assert_one_line(station.run(), 2, "apart from")
