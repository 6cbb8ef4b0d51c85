import shutil
from dataclasses import replace

import pytest

import splitter
from splitter import Segment
from tests.support import SHORT, needs_whisper, public_files, publish, run, two_talks, write

JOINED = replace(SHORT, join=True)
CUTS = [Segment(6.4, 20.4), Segment(27.2, 41.2)]


@pytest.fixture(scope="module")
def transcribed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("transcribed")
    settings = replace(JOINED, transcribe=True, model=needs_whisper(), language="en")
    splitter.split(write(folder / "show.flac", two_talks()), folder / "out", settings, cuts=CUTS)
    return folder


@pytest.fixture
def source(transcribed, tmp_path):
    shutil.copytree(transcribed, tmp_path, dirs_exist_ok=True)
    return tmp_path / "show.flac"


def correct(file):
    text = file.read_text()
    assert "weekly" in text
    file.write_text(text.replace("weekly", "allotment") + "\nNOTE checked\n")


def saying(out):
    return [file.name for file in public_files(out) if b"allotment" in file.read_bytes()]


@pytest.mark.slow
@pytest.mark.parametrize("edited", ["show-02.vtt", "show-episode.vtt"])
@pytest.mark.parametrize("command", ["publish", "split"])
def test_a_correction_reaches_both_transcripts(source, out, edited, command):
    correct(out / edited)
    publish(out) if command == "publish" else splitter.split(source, out, JOINED)
    assert [name for name in saying(out) if "vtt" in name] == ["show-02.vtt", "show-episode.vtt"]
    assert "NOTE checked" in (out / edited).read_text()
    assert splitter.split(source, out, JOINED).status == "skipped"


@pytest.mark.slow
@pytest.mark.parametrize("start", [27.1, 27.3, 23])
def test_a_correction_survives_a_moved_edge(source, out, start):
    correct(out / "show-02.vtt")
    result = splitter.split(source, out, JOINED, cuts=[CUTS[0], Segment(start, 41.2)])
    assert saying(out) == ["show-02.vtt", "show-episode.vtt"]
    assert result.segments[1].transcript.name == "show-02.vtt"


@pytest.mark.slow
def test_a_correction_survives_a_new_transcription(source, out):
    correct(out / "show-02.vtt")
    assert run("transcribe", out, "--model", needs_whisper(), "--language", "en-GB").returncode == 0
    assert saying(out) == ["show-02.vtt", "show-episode.vtt"]


@pytest.mark.slow
def test_a_correction_goes_with_its_talk_and_comes_back_with_it(source, out):
    correct(out / "show-02.vtt")
    publish(out)
    correct_again = (out / "show-02.vtt").read_text().replace("allotment", "allotment plot")
    (out / "show-02.vtt").write_text(correct_again)
    assert run("withdraw", out / "show-02.mp3").returncode == 0
    assert saying(out) == []
    assert run("withdraw", "--undo", out / "show-02.mp3").returncode == 0
    assert "allotment plot" in (out / "show-02.vtt").read_text()
    assert "allotment plot" in (out / "show-episode-3.vtt").read_text()
