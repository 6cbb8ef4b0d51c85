"""A backup, a crash or another user loses no decision, and an undo needs no recording."""

import json
import os
import shutil
from dataclasses import replace

import mutagen.id3
import pytest

import splitter
from splitter import Segment
from splitter.archive.decisions import Decisions
from splitter.pipeline import takedown
from splitter.ui.review.review import Review
from splitter.values.progress import Tracker
from tests.support import (
    RATE,
    SHORT,
    assert_holds,
    assert_one_line,
    contents,
    decode,
    holding,
    music,
    offered,
    posix_only,
    probe,
    public_files,
    publish,
    run,
    say,
    two_talks,
    write,
)

JOINED = replace(SHORT, join=True)


def cut_and_published(folder):
    splitter.split(write(folder / "show.wav", two_talks()), folder / "out", JOINED)
    publish(folder / "out")


@pytest.fixture
def source(copy_once_made, tmp_path):
    copy_once_made(cut_and_published)
    return tmp_path / "show.wav"


def audio_in(out):
    return {path.name: path.read_bytes() for path in public_files(out) if path.suffix == ".mp3"}


def desk(out, action, **body):
    with Review(out, None) as review:
        review.start(review.read(action, out / "show.json", body)).ended.wait()


def correct(source, out):
    splitter.split(source, out, JOINED, cuts=[Segment(7, 20, title="Tides")])


def withdraw(_, out):
    run("withdraw", out / "show-02.mp3")


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("decide", [correct, withdraw])
def test_an_older_manifest_or_folder_gets_the_decisions_again(source, out, tmp_path, decide, whole):
    backup = shutil.copytree(out, tmp_path / "backup")
    decide(source, out)
    publish(out)
    guids, titles = {*offered(out)}, [s.title for s in splitter.split(source, out, JOINED).segments]
    if whole:
        shutil.copytree(backup, out, dirs_exist_ok=True)
    else:
        shutil.copy(backup / "show.json", out)
        source.rename(source := source.with_suffix(".away"))
    assert publish(out).returncode == 0
    assert holding(out, probe(1)) == []
    if whole:
        splitter.split(source, out, JOINED)
        publish(out)
    assert [s["title"] for s in json.loads((out / "show.json").read_text())["segments"]] == titles
    assert ({*offered(out)}, len(holding(out, probe(0)))) == (guids, 2)


def test_audio_from_a_backup_goes_again_though_its_manifest_is_damaged(source, out, tmp_path):
    backup = shutil.copytree(out, tmp_path / "backup")
    withdraw(source, out)
    shutil.copytree(backup, out, dirs_exist_ok=True)
    os.truncate(out / "show.json", 900)
    publish(out)
    assert (holding(out, probe(1)), (out / "show-01.mp3").exists()) == ([], True)


def test_an_older_record_takes_nothing_back(source, out):
    splitter.split(source, out, JOINED, cuts=[Segment(7, 20), Segment(28, 40)])
    older = (record := out / ".splitter-decisions").read_bytes()
    correct(source, out)
    record.write_bytes(older)
    assert publish(out).returncode == 0
    assert (holding(out, probe(1)), "Tides" in record.read_text()) == ([], True)


def test_an_older_manifest_does_not_lose_an_approval(show, out):
    manifest = splitter.split(show, out, replace(JOINED, hold="all")).manifest
    held = manifest.read_bytes()
    for _ in range(2):
        assert run("approve", manifest).returncode == 0
    assert (out / ".splitter-decisions").read_text().count('"approve"') == 1
    before = audio_in(out)
    manifest.write_bytes(held)
    show.unlink()
    assert publish(out).stderr == ""
    assert (sorted(audio_in(out)), len(offered(out))) == (sorted(before), 1)


def test_an_older_folder_does_not_bring_back_corrected_words_or_notes(source, out, tmp_path):
    desk(out, "save", cues=[{"start": 8, "end": 12, "text": "Zanzibar"}], notes="On Zanzibar")
    backup = shutil.copytree(out, tmp_path / "backup", ignore=shutil.ignore_patterns(".*"))
    desk(out, "save", cues=[{"start": 8, "end": 12, "text": "Somewhere"}], notes="On somewhere")
    shutil.copytree(backup, out, dirs_exist_ok=True)
    publish(out)
    assert [
        file.name for file in public_files(out) if b"zanzibar" in file.read_bytes().lower()
    ] == []
    assert "Somewhere" in (out / "show-01.vtt").read_text()


@pytest.mark.slow
def test_a_repeat_loses_the_talk_too_and_its_older_manifest_changes_nothing(source, out, tmp_path):
    repeat = splitter.split(write(tmp_path / "b.mp3", two_talks()[RATE:]), out, SHORT)
    older = repeat.manifest.read_bytes()
    desk(out, "withdraw")
    assert holding(out, probe(1)) == holding(out, probe(0)) == []
    repeat.manifest.write_bytes(older)
    repeat.source.unlink()
    source.unlink()
    assert (publish(out).returncode, offered(out)) == (0, {})
    desk(out, "restore")
    assert holding(out, probe(1)) == ["b-02.mp3", "show-02.mp3", "show-episode-3.mp3"]


@pytest.mark.slow
def test_restoring_one_segment_never_returns_the_other_to_a_repeat(source, out, tmp_path):
    splitter.split(write(tmp_path / "b.mp3", two_talks()[RATE:]), out, SHORT)
    run("withdraw", out / "show.json")
    takedown.undo(*takedown.find_talk(out / "show-01.mp3"), None, Tracker())  # and no search
    assert holding(out, probe(1)) == []
    assert {"b-01.mp3", "show-01.mp3"} <= {*holding(out, probe(0))}


@pytest.mark.parametrize("name", ["show-01.mp3", "show.json"])
def test_an_undo_needs_no_recording(source, out, name):
    say(out / "show.json", "lighthouse")
    publish(out)
    before, guids, whole = audio_in(out), {*offered(out)}, decode(source, 8000)
    source.unlink()
    run("withdraw", out / name)
    done = run("withdraw", "--undo", out / name, "-q")
    assert (done.returncode, done.stderr, {*offered(out)}) == (0, "", guids)
    after, (first, _) = audio_in(out), json.loads((out / "show.json").read_text())["segments"]
    assert all(after[name] == before[name] for name in ("show-01.mp3", "show-02.mp3"))
    assert_holds(out / "show-01.mp3", whole, first["start"], first["end"])
    assert [*offered(out).values()] == holding(out, probe(0))[1:] == holding(out, probe(1))[1:]
    assert (first["keywords"], "lighthouse" in (out / "show.html").read_text()) == (
        ["lighthouse"],
        True,
    )
    assert not (out / ".splitter-withdrawn").exists()


def test_talk_that_is_erased_comes_back_only_from_its_recording(source, out):
    run("withdraw", out / "show-02.mp3")
    shutil.rmtree(out / ".splitter-withdrawn")
    moved = source.rename(source.with_name("moved.wav"))
    assert_one_line(run("withdraw", "--undo", out / "show-02.mp3"), 1, "--source")
    assert holding(out, probe(1)) == []
    assert run("withdraw", "--undo", out / "show-02.mp3", "--source", moved).returncode == 0
    assert "show-02.mp3" in holding(out, probe(1))


@pytest.mark.slow
def test_a_second_restore_does_not_go_on_to_words_that_were_cut(source, out):
    tags = mutagen.id3.ID3(out / "show-02.mp3")
    tags.add(mutagen.id3.TIT2(text="Checked"))
    tags.save()
    desk(out, "cut", start=32, end=37)
    hole = next(iter(Decisions(out, [out / ".splitter-decisions"]).takedowns))
    desk(out, "withdraw")
    source.unlink()
    for _ in range(2):
        desk(out, "restore")
        assert (len(holding(out, probe(0))), holding(out, probe(1))) == (2, [])
    desk(out, "restore", takedown=hole)
    assert holding(out, probe(1))[0] == "show-02.mp3"
    assert mutagen.id3.ID3(out / "show-02.mp3")["TIT2"] == "Checked"


def test_somebody_s_file_with_a_name_like_ours_stays(source, out):
    theirs = [write(out / name, music(12)) for name in ("show-episode-12.mp3", "show-02-v2.mp3")]
    run("withdraw", out / "show-02.mp3")
    assert all(file.exists() for file in theirs)


def test_with_no_recording_and_no_mp3_the_episode_gives_its_sound(source, out, tmp_path):
    source.unlink()
    (out / "show-02.mp3").unlink()
    assert run("withdraw", out / "show-02.mp3").stderr == ""
    splitter.split(write(tmp_path / "b.mp3", two_talks()[RATE:]), out, SHORT)
    assert holding(out, probe(1)) == []


def test_with_no_sound_at_all_it_says_that_repeats_are_not_known(source, out):
    for file in (source, out / "show-02.mp3", out / "show-episode.mp3"):
        file.unlink()
    assert_one_line(run("withdraw", out / "show-02.mp3"), 0, "cannot be known", "--source")


def test_a_takedown_that_cannot_be_recorded_says_so_and_changes_nothing(source, out):
    (out / ".splitter-decisions").mkdir()
    before = contents(out)
    assert_one_line(run("withdraw", out / "show-02.mp3"), 1, "Nothing was recorded", "again")
    assert contents(out) == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_half_written_last_line_is_set_aside_and_told_once(source, out, encoding):
    run("withdraw", out / "show-02.mp3")
    whole = (record := out / ".splitter-decisions").read_text()
    record.write_text(whole + '{"kind": "undo", "id": "1', encoding)
    assert splitter.split(source, out, JOINED).status == "skipped"
    assert_one_line(publish(out), 0, "half written", ".splitter-decisions-torn")
    assert (publish(out).stderr, record.read_text(encoding)) == ("", whole)
    assert '"undo"' in (out / ".splitter-decisions-torn").read_text()


def test_a_record_that_is_too_large_is_refused_by_its_size(source, out):
    (record := out / ".splitter-decisions").touch()
    os.truncate(record, 2**30 + 1)
    assert_one_line(publish(out), 1, ".splitter-decisions", "limit")


def test_a_show_that_is_moved_up_has_its_takedown_in_the_archive(show, tmp_path):
    (tmp_path / "in" / "old").mkdir(parents=True)
    show.rename(tmp_path / "in" / "old" / show.name)
    [*splitter.split_all(tmp_path / "in", out := tmp_path / "station" / "out", SHORT)]
    publish(out)
    for file in [*(out / "old").glob("show*")]:
        file.rename(out / file.name)
    run("withdraw", out / "show-01.mp3")
    assert [*tmp_path.rglob(".splitter-decisions")] == [out / ".splitter-decisions"]


def test_another_users_page_goes_with_its_show(source, out, other, tmp_path, monkeypatch):
    mine = os.environ["XDG_CACHE_HOME"]
    publish(out)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "theirs"))
    splitter.split(other, out, replace(SHORT, date="2020-04-01", show="Zanzibar"))
    publish(out)
    monkeypatch.setenv("XDG_CACHE_HOME", mine)
    run("withdraw", out / "other.json", "--no-everywhere")
    assert [file.name for file in public_files(out) if b"Zanzibar" in file.read_bytes()] == []


@posix_only
@pytest.mark.parametrize(("mode", "private"), [(0o755, 0o700), (0o2775, 0o770), (0o1777, 0o770)])
def test_only_those_who_may_write_the_archive_can_read_what_is_private(show, out, mode, private):
    out.mkdir()
    out.chmod(mode)
    result = splitter.split(show, out, replace(SHORT, hold="all"))
    run("withdraw", result.segments[0].path)
    modes = {path.name: path.stat().st_mode & 0o777 for path in out.iterdir()}
    assert modes[".splitter-held"] == modes[".splitter-withdrawn"] == private
    assert modes[".splitter-decisions"] == modes["show.json"] == private & 0o666
    run("approve", result.manifest)
    assert (out / "show-02.mp3").stat().st_mode & 0o004
    publish(out)
    assert bool((out / "site-data").stat().st_mode & 0o020) == (mode == 0o2775)


@posix_only
def test_the_accounts_stay_their_owners_alone_in_a_shared_archive(source, out):
    out.chmod(0o2775)
    run("staff", "add", "ann", "--archive", out, input="a long password")
    publish(out)
    assert (out / ".splitter-staff").stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize("first", [False, True])
def test_turning_join_on_or_off_gives_nobody_a_show_twice(show, out, first):
    splitter.split(show, out, replace(SHORT, join=first))
    publish(out)
    before = offered(out)
    for join in (not first, first):
        assert splitter.split(show, out, replace(SHORT, join=join)).episode or not join
        publish(out)
        assert offered(out) == before
