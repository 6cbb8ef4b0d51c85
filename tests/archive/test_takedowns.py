"""Withdrawn talk stays down, wherever its sound turns up."""

import json
import os
import shutil
from dataclasses import replace

import mutagen.id3
import pytest

import splitter
from splitter import Segment
from splitter.values.results import moved
from tests.support import (
    RATE,
    SHORT,
    SHORT_FLAGS,
    assert_cuts,
    assert_one_line,
    contents,
    cut_all,
    filtered,
    holding,
    music,
    offered,
    probe,
    programme,
    public_files,
    publish,
    run,
    talk,
    two_talks,
    write,
)

PROCESSOR = "equalizer=f=2500:g=5,acompressor=threshold=0.03:ratio=8:makeup=6,allpass=f=200"


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    """A recording, and an archive from which its second talk is withdrawn."""
    folder = tmp_path_factory.mktemp("withdrawn")
    write(folder / "in" / "2024" / "show.wav", two_talks())
    (result,) = cut_all(folder / "in", folder / "out", SHORT)
    assert holding(folder / "out", probe(1)) == ["2024/show-02.mp3"]
    assert run("withdraw", result.segments[1].path).returncode == 0
    return folder, result


@pytest.fixture
def source(prepared, tmp_path):
    return shutil.copytree(prepared[0] / "in", tmp_path / "in") / "2024" / "show.wav"


@pytest.fixture
def withdrawn(prepared, source, out):
    """The result of the show in a copy of that archive, from before its takedown."""
    folder, result = prepared
    return moved(result, folder / "out", shutil.copytree(folder / "out", out))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("filters", "suffix", "options"),
    [
        ("volume=-25dB", "ogg", ["-ar", 48_000, "-b:a", "64k"]),
        (f"{PROCESSOR},asetrate=44541,aresample=44100", "mp3", ["-b:a", "64k"]),
        ("highpass=300,lowpass=3400", "mp3", ["-ac", 1, "-ar", 16_000, "-b:a", "24k"]),
    ],
)
def test_ten_seconds_of_it_are_left_out_of_any_show(
    withdrawn, source, out, filters, suffix, options
):
    source.unlink()
    part, same_voice = talk(13, 1)[3 * RATE :], talk(25, 1)[15 * RATE :]
    audio = filtered(programme(talk(12), part, same_voice), filters)
    result = splitter.split(
        write(source.with_name(f"b.{suffix}"), audio, *options), out / "b", SHORT
    )
    assert_cuts([n for n in result.dropped if n.reason == "withdrawn"], [(12.2, 22.5)], within=0.9)
    assert_cuts(result.segments, [(0, 12), (22.8, 32.9)], within=0.9)
    assert f"withdrawn from {withdrawn.manifest}" in result.warnings[-1]
    assert splitter.split(result.source, out / "b", SHORT).status == "skipped"


def test_a_few_seconds_such_as_the_stations_name_are_left_alone(withdrawn, tmp_path, out):
    other = write(tmp_path / "b.flac", programme(talk(12), talk(4, 1), talk(25)[14 * RATE :]))
    assert len(splitter.split(other, out, SHORT).segments) == 1


def renamed(source, _):
    return source.rename(source.with_name("other.wav")), {}


def trimmed(source, _):
    return write(source, two_talks()[2 * RATE : -3 * RATE]), {}


def copied(source, _):
    return shutil.copy(source, source.with_name("show - Copy.wav")), {}


def named(source, _):
    return source, {"name": "breakfast"}


def without_its_manifest(source, manifest):
    manifest.unlink()
    return source, {}


def without_its_record(source, manifest):
    (manifest.parent.parent / ".splitter-decisions").unlink()
    return write(source.with_name("b.mp3"), two_talks()[2 * RATE :]), {}


def chosen_by_hand(source, _):
    return source, {"cuts": [Segment(7, 20), Segment(26, 42)]}


@pytest.mark.slow
@pytest.mark.parametrize(
    "change",
    [renamed, trimmed, copied, named, without_its_manifest, without_its_record, chosen_by_hand],
)
def test_it_stays_down_and_the_rest_stays_up(withdrawn, source, out, change):
    file, options = change(source, withdrawn.manifest)
    for folder in (out / "2024", out):
        assert len(splitter.split(file, folder, SHORT, **options).segments) == 1
    assert holding(out, probe(1)) == []


@pytest.mark.slow
def test_a_duplicate_goes_and_its_original_is_named_and_stays(source, out):
    first = splitter.split(source, out, SHORT)
    audio = programme(music(3, 2), talk(25)[14 * RATE :], talk(14, 1), music(6))
    again = splitter.split(write(source.with_name("again.mp3"), audio), out, SHORT)
    assert_one_line(
        run("withdraw", first.segments[1].path, "--no-everywhere", "-q"),
        0,
        "still in",
        "again.json",
    )
    splitter.split(again.source, out, replace(SHORT, min_music_seconds=4), force=True)
    assert publish(out).stderr == ""
    assert holding(out, probe(1)) == ["again-01.mp3"]

    done = run("withdraw", first.segments[1].path)
    assert (done.stderr, "again.json: the same talk is withdrawn" in done.stdout) == ("", True)
    assert holding(out, probe(1)) == []
    (rest,) = holding(out, talk(20)[17 * RATE :])
    assert sorted(offered(out).values()) == [rest, "show-01.mp3"] != ["again-01.mp3", "show-01.mp3"]
    assert_one_line(run("withdraw", "--undo", again.manifest), 1, "show.json", "Undo it there")
    assert run("withdraw", "--undo", first.segments[1].path).returncode == 0
    assert len(holding(out, probe(1))) == 2
    assert len(offered(out)) == 3


@pytest.mark.slow
def test_an_undo_undoes_one_decision(withdrawn, out):
    run("withdraw", withdrawn.manifest)
    assert_one_line(run("withdraw", "--undo", withdrawn.segments[1].path), 1, "Undo that first")
    assert run("withdraw", "--undo", withdrawn.manifest).returncode == 0
    assert [path.name for path in public_files(out)] == ["show-01.mp3"]
    before = contents(out)
    assert "restored already" in run("withdraw", "--undo", withdrawn.manifest).stdout
    assert contents(out) == before
    assert run("withdraw", "--undo", withdrawn.segments[1].path).returncode == 0
    assert holding(out, probe(1)) == ["2024/show-02.mp3"]


@pytest.mark.slow
def test_one_segment_of_a_withdrawn_show_can_come_back(source, out):
    result = splitter.split(source, out, SHORT)
    run("withdraw", result.manifest)
    assert run("withdraw", "--undo", result.segments[0].path).returncode == 0
    splitter.split(source, out, SHORT, force=True)
    assert [path.name for path in public_files(out)] == ["show-01.mp3"]


@pytest.mark.slow
def test_an_edited_file_goes_too_and_comes_back_as_it_was(source, out):
    file = splitter.split(source, out, SHORT).segments[1].path
    tags = mutagen.id3.ID3(file)
    tags.add(mutagen.id3.TIT2(text="A better title"))
    tags.save()
    edited = file.read_bytes()
    splitter.split(source, out, replace(SHORT, mono=True))
    assert holding(out, probe(1)) == ["show-02-v2.mp3", "show-02.mp3"]
    run("withdraw", out / "show-02-v2.mp3")
    assert holding(out, probe(1)) == []
    run("withdraw", "--undo", file)
    assert file.read_bytes() == edited


@pytest.mark.slow
def test_files_that_a_deleted_manifest_left_go_too(source, out):
    splitter.split(source, out, SHORT).manifest.unlink()
    run("withdraw", splitter.split(source, out, SHORT).segments[1].path)
    assert holding(out, probe(1)) == []


@pytest.mark.slow
def test_an_episode_that_loses_talk_to_a_correction_gets_a_new_address(source, out):
    joined = replace(SHORT, join=True)
    splitter.split(source, out, joined)
    publish(out)
    (guid,) = offered(out)
    splitter.split(source, out, joined, cuts=[Segment(7, 20)])
    publish(out)
    assert offered(out) == {guid: "show-episode-2.mp3"}
    assert not (out / "show-episode.mp3").exists()


@pytest.mark.slow
def test_publish_takes_it_out_of_a_backup_that_is_put_back(source, tmp_path, out):
    result = splitter.split(source, out, SHORT)
    backup = shutil.copytree(out, tmp_path / "backup")
    run("withdraw", result.segments[1].path)
    shutil.copytree(backup, out, dirs_exist_ok=True)
    assert publish(out).returncode == 0
    assert (holding(out, probe(1)), [*offered(out).values()]) == ([], ["show-01.mp3"])


@pytest.mark.slow
def test_publish_takes_it_out_of_a_show_that_was_cut_elsewhere(withdrawn, tmp_path, out):
    splitter.split(write(tmp_path / "b.mp3", two_talks()[2000:]), tmp_path / "elsewhere", SHORT)
    os.rename(tmp_path / "elsewhere", out / "brought")
    assert_one_line(publish(out), 0, "b.json", "now gone")
    assert (holding(out, probe(1)), len(offered(out))) == ([], 2)


@pytest.mark.slow
def test_a_takedown_during_a_run_is_in_time_for_it(source, tmp_path, out):
    first, done = splitter.split(source, out, SHORT), []

    def meanwhile(progress):
        if progress.stage == "cutting" and not done:
            done.append(run("withdraw", first.segments[1].path))

    splitter.split(write(tmp_path / "b.mp3", two_talks()[2000:]), out, SHORT, progress=meanwhile)
    assert (done[0].returncode, holding(out, probe(1))) == (0, [])


@pytest.mark.parametrize("text", ["", "\0" * 500, '{"format": 1, "source": "x", "status"'])
def test_a_damaged_manifest_stops_its_show_alone_and_by_name(withdrawn, source, other, out, text):
    splitter.split(write(other, programme(music(6, 2), talk(8), music(6))), out, SHORT)
    withdrawn.manifest.write_text(text)
    before = public_files(out)
    assert_one_line(run(source.parent.parent, out, *SHORT_FLAGS, "-q"), 1, "show.json", "damaged")
    assert (public_files(out), withdrawn.manifest.read_text()) == (before, text)
    assert_one_line(publish(out), 0, "show.json", "damaged")
    assert [*offered(out).values()] == ["other-01.mp3"]


def test_a_renamed_recording_is_not_new_because_its_manifest_is_damaged(withdrawn, source, out):
    withdrawn.manifest.write_text(
        withdrawn.manifest.read_text().replace('"title": "', '"title": ""')
    )
    with pytest.raises(splitter.OutputError, match=r"show\.json: this manifest is damaged"):
        splitter.split(source.rename(source.with_name("b.wav")), out / "2024", SHORT)


@pytest.mark.slow
def test_an_undo_gives_a_repeat_nothing_that_another_takedown_covers(source, tmp_path, out):
    files = [source, *(write(tmp_path / f"{n}.mp3", two_talks()[n:]) for n in (2000, 9000))]
    first, second = (splitter.split(file, out, SHORT).segments[1].path for file in files[:2])
    run("withdraw", first, "--no-everywhere")
    splitter.split(files[2], out, SHORT)
    run("withdraw", second, "--no-everywhere")
    assert run("withdraw", "--undo", first).returncode == 0
    assert holding(out, probe(1)) == [first.name]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_record_that_an_editor_has_saved_can_still_grow(withdrawn, out, encoding):
    record = out / ".splitter-decisions"
    record.write_text(record.read_text().strip(), encoding, newline="\r\n")
    assert run("withdraw", withdrawn.manifest).returncode == 0
    assert publish(out).returncode == 0
    assert record.read_text(encoding).count('"withdraw"') == 2


def test_a_damaged_record_stops_all_but_a_takedown(withdrawn, other, out):
    record = out / ".splitter-decisions"
    record.write_text(record.read_text()[:-40] + "\n")
    assert_one_line(publish(out), 1, ".splitter-decisions, line", "backup")
    with pytest.raises(splitter.OutputError, match="damaged"):
        splitter.split(other, out, SHORT)
    assert run(other, out, *SHORT_FLAGS).returncode == 1
    assert run("withdraw", withdrawn.manifest).returncode == 1
    assert public_files(out) == []


def test_the_record_says_who_and_when_and_only_grows(withdrawn, source, out, monkeypatch):
    record = out / ".splitter-decisions"
    before = record.read_text()
    monkeypatch.setenv("SUDO_USER", "producer")
    splitter.split(source, out / "2024", SHORT, cuts=[Segment(7, 19, title="Tides")])
    assert record.read_text().startswith(before)
    last = json.loads(record.read_text().splitlines()[-1])
    assert (last["kind"], last["who"], last["manifest"]) == ("cuts", "producer", "2024/show.json")
    assert (last["segments"][0]["title"], last["when"][:2]) == ("Tides", "20")


@pytest.mark.slow
def test_a_lost_manifest_is_made_again_from_the_record(source, out):
    cuts = [Segment(7, 19, title="Tides"), Segment(28, 40)]
    result = splitter.split(source, out, replace(SHORT, hold="all"), cuts=cuts)
    run("approve", result.manifest)
    publish(out)
    before = offered(out)
    result.manifest.unlink()
    again = splitter.split(
        source.rename(source.with_name("b.wav")), out, replace(SHORT, hold="all")
    )
    assert (again.corrected, again.held, again.segments[0].title) == (True, False, "Tides")
    publish(out)
    assert offered(out) == before
