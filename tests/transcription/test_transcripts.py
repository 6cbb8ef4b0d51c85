import json
import shutil
from dataclasses import replace
from pathlib import Path

import jiwer
import pytest
import webvtt
from hypothesis import given
from hypothesis import strategies as st

import splitter
from splitter.textfiles.webvtt import Cue, read_cues, to_text
from splitter.transcription.whisper import whisper_language
from splitter.transcription.whisper_model import converted
from tests.support import DEMO, SHORT, contents, names, needs_whisper, reports, run, talk, write

SAID = (
    "it is time for our weekly visit to the garden many of you have written to ask why your "
    "tomatoes stay green until the autumn the answer is usually too much water"
)


@pytest.mark.slow
def test_the_kept_talk_is_transcribed(out):
    settings = splitter.Settings(transcribe=True, model=needs_whisper(), join=True)
    seen = []
    result = splitter.split(DEMO, out, settings, progress=seen.append)
    garden = result.segments[1]
    heard = jiwer.RemovePunctuation()(" ".join(c.text for c in webvtt.read(garden.transcript)))
    assert jiwer.wer(SAID, " ".join(heard.lower().split()[: len(SAID.split())])) < 0.1
    assert "tomatoes" in " ".join(garden.keywords)
    assert (garden.language, bool(garden.suggested_title)) == ("en", True)
    cue = next(c for c in webvtt.read(result.episode_transcript) if "weekly" in c.text)
    assert cue.start_in_seconds == pytest.approx(garden.episode_start, abs=1.5)
    assert "transcribing" in {progress.stage for progress in seen}
    assert splitter.split(DEMO, out, settings).status == "skipped"


@pytest.mark.slow
def test_a_failed_transcription_costs_no_audio_and_is_made_up_without_cutting(other, out):
    (report,) = reports(other, out, "--transcribe", "--model", out / "no-model")
    assert (report["status"], names(out)) == ("done", ["other-01.mp3", "other.json"])
    assert "no transcript" in report["warnings"][0]
    audio = (out / "other-01.mp3").stat()
    (report,) = reports(other, out, "--transcribe", "--model", needs_whisper())
    assert report["segments"][0]["transcript"] == str(out / "other-01.vtt")
    assert (out / "other-01.mp3").stat().st_ino == audio.st_ino


@pytest.mark.slow
def test_an_archive_is_transcribed_without_its_recordings_and_keeps_its_words(other, out, tmp_path):
    splitter.split(other, out, SHORT)
    away = other.rename(tmp_path / "away")
    assert run("transcribe", out, "--model", needs_whisper(), "--quiet").returncode == 0
    words = contents(out)["other-01.vtt"]
    assert b"weekly visit" in words
    assert json.loads((out / "other.json").read_text())["segments"][0]["keywords"]
    away.rename(other)
    assert splitter.split(other, out, SHORT).status == "skipped"
    assert splitter.split(other, out, replace(SHORT, mono=True)).segments[0].keywords
    assert contents(out)["other-01.vtt"] == words


@pytest.fixture
def sharded(tmp_path):
    from huggingface_hub import snapshot_download
    from safetensors.numpy import load_file, save_file

    source = Path(
        snapshot_download(needs_whisper(), allow_patterns=["*.json", "model.safetensors"])
    )
    folder = shutil.copytree(source, tmp_path / "model", ignore=shutil.ignore_patterns("model.*"))
    tensors = [*load_file(source / "model.safetensors").items()]
    for number in (1, 2):
        save_file(
            dict(tensors[number - 1 :: 2]), folder / f"model-0000{number}-of-00002.safetensors"
        )
    return folder


@pytest.mark.slow
def test_a_sharded_model_hears_an_inverted_channel(sharded, tmp_path, out):
    source = write(tmp_path / "inverted.wav", talk(8, 1) * [1, -1])
    settings = replace(SHORT, transcribe=True, model=str(sharded), language="en-GB")
    (segment,) = splitter.split(source, out, settings).segments
    assert "weekly visit" in segment.transcript.read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("missing", "words"), [("tokenizer.json", "has no tokenizer.json"), ("*2-of-*", "are missing")]
)
def test_an_incomplete_model_says_what_it_lacks(sharded, missing, words):
    next(sharded.glob(missing)).unlink()
    with pytest.raises(splitter.SplitterError, match=words):
        converted(str(sharded))


def test_a_feeds_language_becomes_whispers():
    assert [*map(whisper_language, ("nb", "nb-NO", "pt_BR", "EN"))] == ["no", "no", "pt", "en"]


def test_a_broken_transcript_is_not_linked(other, out):
    manifest = splitter.split(other, out, SHORT).manifest
    manifest.write_text(manifest.read_text().replace('"transcript": null', '"transcript": "a.vtt"'))
    for text, is_linked in (("WEBVTT\n", True), ("notes", False), ("WEBVTT\n\n1 --> 2\nHi", False)):
        (out / "a.vtt").write_text(text)
        done = run("publish", out, "--base-url", "https://radio.example", "--title", "Talk")
        assert ("a.vtt" in (out / "feed.xml").read_text()) == is_linked == (not done.stderr)


@given(st.integers(0, 10**8), st.text("a<>&-é ;", min_size=1).map(str.strip).filter(bool))
def test_any_words_survive_webvtt(tmp_path_factory, start, text):
    file = tmp_path_factory.getbasetemp() / "any.vtt"
    file.write_text(to_text([Cue(start / 1000, start / 1000 + 1, text)] * 2), "utf-16")
    assert [(round(cue.start * 1000), cue.text) for cue in read_cues(file)] == [(start, text)] * 2
