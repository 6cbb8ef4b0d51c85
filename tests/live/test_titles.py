"""A stream's own titles, kept as a cue sheet beside its recording."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from splitter.sources.live.recorder import LoggerFolder
from splitter.sources.live.titles import without_titles
from splitter.textfiles.cuesheets import cue_tracks
from tests.live.test_archive import keep_clear_of_the_hour, piped
from tests.support import music, posix_only, programme, start, talk, wait_for, write

FIRST = 'Łódź - Nobody\'s "Tide" - Edit'


def with_titles(audio, every, titles):
    """`titles` has what is sent after each block, by its number."""
    data = b""
    for number, at in enumerate(range(0, len(audio), every)):
        text = f"StreamTitle='{titles[number]}';".encode() if number in titles else b""
        size = -(-len(text) // 16)
        block = bytes([size]) + text.ljust(16 * size, b"\0")
        data += audio[at : at + every] + block * (at + every <= len(audio))
    return data


@given(st.binary(min_size=40, max_size=200), st.integers(1, 20), st.integers(1, 50))
def test_titles_come_out_of_the_sound_however_it_arrives(audio, every, size):
    sent, titles = with_titles(audio, every, {0: FIRST, 1: ""}), []
    chunks = (sent[at : at + size] for at in range(0, len(sent), size))
    assert b"".join(without_titles(chunks, every, titles.append)) == audio
    assert titles == [FIRST, ""]


@posix_only
@pytest.mark.slow
def test_titles_are_timed_by_their_place_listed_and_removed_with_the_recording(web, tmp_path, out):
    audio = programme(music(20), talk(10), music(20, 1))
    sound = write(tmp_path / "a.mp3", audio, "-b:a", "128k").read_bytes()
    sent = with_titles(sound, 8000, {0: FIRST, 9: FIRST, 61: "Pier Nine - Second"})
    web.answers["/stream"] = lambda request: request.reply(sent, icy_metaint=8000)
    keep_clear_of_the_hour()
    with start("live", f"http://{web.host}/stream", out) as process:
        wait_for(lambda: any("Second" in f.read_text() for f in out.glob("*.json")))
        process.terminate()
        process.communicate()
    assert web.requests[0][1]["Icy-MetaData"] == "1"
    tracks = json.loads(min(out.glob("*.json")).read_text())["tracks"][:2]
    assert [(each["artist"], each["title"]) for each in tracks] == [
        ("Łódź", 'Nobody\'s "Tide" - Edit'),
        ("Pier Nine", "Second"),
    ]
    assert [each["start"] for each in tracks] == pytest.approx([0, 30.8], abs=1)

    folder = LoggerFolder(out / ".splitter-recordings")
    assert b"StreamTitle" not in folder.all()[0].read_bytes()
    for recording in folder.all():
        folder.remove(recording)
    assert not [*folder.folder.glob("*.cue")]


@posix_only
@pytest.mark.slow
def test_ogg_has_its_titles_in_the_comments_of_each_link_of_the_chain(tmp_path, out):
    parts = (
        write(tmp_path / "a.ogg", music(6, n), "-metadata", f"title=Song {n}").read_bytes()
        for n in range(2)
    )
    (tmp_path / "chain").write_bytes(b"".join(parts))
    assert piped(tmp_path / "chain", out).returncode == 0
    (sheet,) = (out / ".splitter-recordings").glob("*.cue")
    tracks = cue_tracks(sheet.read_text(), sheet)
    assert [each.title for each in tracks] == ["Song 0", "Song 1"]
    assert [each.indices[1] for each in tracks] == pytest.approx([0, 6], abs=0.1)
