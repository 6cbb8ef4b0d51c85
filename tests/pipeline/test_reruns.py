import json
import os
import shutil
from dataclasses import replace

import pytest

import splitter
from tests.support import SHORT, contents, names, short_show, write

FILES = ["show-01.mp3", "show-02.mp3", "show.json"]
ONE_SEGMENT = replace(SHORT, min_segment_seconds=10)


def test_a_finished_show_is_skipped_without_ffmpeg(show, out, monkeypatch):
    first = splitter.split(show, out, SHORT)
    monkeypatch.setenv("SPLITTER_FFMPEG", "no-such-ffmpeg")
    assert splitter.split(show, out, replace(SHORT, jobs=1)) == replace(first, status="skipped")


def test_touching_or_moving_the_archive_does_not_redo_it(show, out, tmp_path):
    splitter.split(show, out, SHORT)
    (tmp_path / "new").mkdir()
    moved = shutil.move(show, tmp_path / "new")
    os.utime(moved, (1, 1))
    assert splitter.split(moved, out.rename(tmp_path / "elsewhere"), SHORT).status == "skipped"


@pytest.mark.slow
def test_force_and_a_missing_file_redo_the_show(show, out):
    splitter.split(show, out, SHORT)
    assert splitter.split(show, out, SHORT, force=True).status == "done"
    (out / "show-02.mp3").unlink()
    assert splitter.split(show, out, SHORT).status == "done"
    assert names(out) == FILES


def test_changed_settings_remove_only_our_own_stale_segments(show, out):
    splitter.split(show, out, SHORT)
    (out / "show-03.mp3").write_text("the producer's")
    splitter.split(show, out, ONE_SEGMENT)
    assert names(out) == ["show-01.mp3", "show-03.mp3", "show.json"]


def test_a_failed_redo_leaves_the_earlier_output(show, out):
    splitter.split(show, out, SHORT)
    before = contents(out)

    def fail(progress):
        if progress.stage == "cutting":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        splitter.split(show, out, ONE_SEGMENT, progress=fail)
    assert contents(out) == before


@pytest.mark.slow
def test_a_segment_that_somebody_edited_is_never_replaced(show, out):
    splitter.split(show, out, SHORT)
    (out / "show-01.mp3").write_text("an afternoon's work")
    result = splitter.split(show, out, SHORT, force=True)
    assert (out / "show-01.mp3").read_text() == "an afternoon's work"
    assert result.segments[0].path.name == "show-01-v2.mp3"


def test_next_weeks_show_under_the_same_name_gets_its_own_stable_name(show, other, out):
    splitter.split(show, out, SHORT)
    before = contents(out)
    shutil.copy(other, show)
    newcomer = splitter.split(show, out, SHORT, force=True)
    assert contents(out).items() > before.items()
    again = splitter.split(show, out, SHORT)
    assert (again.status, again.manifest) == ("skipped", newcomer.manifest)


@pytest.mark.slow
def test_recordings_that_differ_in_one_sample_are_different(tmp_path, out):
    source = write(tmp_path / "show.wav", short_show())
    first = splitter.split(source, out, SHORT)
    with source.open("r+b") as file:
        file.seek(1_000_000)
        file.write(b"\x11\x22")
    assert splitter.split(source, out, SHORT).manifest != first.manifest


@pytest.mark.parametrize("name", ["show-01.mp3", "show.json", "SHOW-02.MP3"])
def test_a_strangers_file_is_never_overwritten(show, out, name):
    out.mkdir()
    (out / name).write_text("{}")
    assert len(splitter.split(show, out, SHORT).segments) == 2
    assert (out / name).read_text() == "{}"
    assert splitter.split(show, out, SHORT).status == "skipped"


@pytest.mark.slow
def test_a_manifest_cannot_make_us_delete_outside_its_folder(show, out):
    manifest = splitter.split(show, out, SHORT).manifest
    data = json.loads(manifest.read_text())
    data["files"]["../show.mp3"] = data["fingerprint"]["sha256"]
    manifest.write_text(json.dumps(data))
    splitter.split(show, out, SHORT, force=True)
    assert show.exists()


def test_a_newer_format_is_refused_and_left_alone(show, out):
    manifest = splitter.split(show, out, SHORT).manifest
    manifest.write_text(json.dumps(json.loads(manifest.read_text()) | {"format": 99}))
    before = contents(out)
    with pytest.raises(splitter.OutputError, match="newer splitter"):
        splitter.split(show, out, SHORT, force=True)
    assert contents(out) == before
