import json
import os
from pathlib import Path

import pytest

import splitter
from splitter.archive.archive import Archive
from tests.support import SHORT, contents, offered, publish, say


@pytest.fixture
def index(show, out):
    splitter.split(show, out, SHORT)
    say(out / "show.json", "harbour")
    publish(out)
    (file,) = Path(os.environ["XDG_CACHE_HOME"]).rglob("*.sqlite")
    return file


@pytest.mark.slow
@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: b"not a database" * 500,
        lambda data: data[:5000] + data[:4999:-1],
        lambda data: data.replace(b"show-01", b"show-07"),
    ],
)
def test_a_damaged_index_loses_nothing(index, show, out, damage):
    before = contents(out)
    index.write_bytes(damage(index.read_bytes()))
    assert splitter.split(show, out, SHORT).status == "skipped"
    assert (publish(out).stderr, contents(out)) == ("", before)


def test_it_works_where_no_index_can_be_written(index, show, out, monkeypatch):
    before = contents(out)
    monkeypatch.setenv("XDG_CACHE_HOME", str(show))
    assert splitter.split(show, out, SHORT).status == "skipped"
    assert (publish(out).stderr, contents(out)) == ("", before)


def test_it_notices_what_another_machine_wrote(index, other, out, monkeypatch):
    with monkeypatch.context() as elsewhere:
        elsewhere.setenv("XDG_CACHE_HOME", str(out.with_name("another")))
        splitter.split(other, out / "sub", SHORT)
    manifest = out / "show.json"
    status, data = manifest.stat(), json.loads(manifest.read_text())
    manifest.write_text(json.dumps(data | {"title": "shoe"}))
    os.utime(manifest, ns=(status.st_atime_ns, status.st_mtime_ns))
    publish(out)
    assert (len(offered(out)), "<title>shoe, " in (out / "feed.xml").read_text()) == (3, True)


def test_the_root_is_found_from_below_but_is_never_a_home(index, out, monkeypatch):
    assert Archive(out / "a" / "b").root == out.resolve()
    monkeypatch.setenv("HOME", str(out))
    monkeypatch.setenv("USERPROFILE", str(out))
    assert Archive(out / "a").root == out.resolve() / "a"
