import hashlib
import json
import shutil
from dataclasses import replace
from pathlib import Path

import jiwer
import numpy as np
import pytest
import webvtt
from hypothesis import given
from hypothesis import strategies as st

import splitter
from splitter.textfiles.webvtt import Cue, read_cues, to_text
from splitter.transcription.languages import by_language
from splitter.transcription.transcriber import artists_near
from splitter.transcription.whisper import listen, whisper_language
from splitter.transcription.whisper_model import converted
from splitter.values.progress import Tracker
from tests.support import (
    DEMO,
    SHORT,
    contents,
    names,
    needs_whisper,
    publish,
    reports,
    run,
    run_process,
    say,
    silence,
    talk,
    write,
)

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


def test_a_corrected_transcript_is_published_as_players_need_it(other, out):
    say(splitter.split(other, out, SHORT).manifest, "Hello")
    data = json.loads((out / "other.json").read_text())
    data["files"]["other.vtt"] = hashlib.sha256((out / "other.vtt").read_bytes()).hexdigest()
    (out / "other.json").write_text(json.dumps(data))
    text = (
        "WEBVTT\n\nNOTE checked\n\n00:03.000 --> 00:04.000\n<v Host>Zoë <laughs> <i>is</i> here\n"
    )
    (out / "other.vtt").write_text(text, "utf-16")
    assert publish(out).returncode == 0
    (file,) = out.glob("*.vtt")
    assert [cue.text for cue in read_cues(file)] == ["Zoë <laughs> is here"]
    file.write_text(text.replace("here", "back"), "utf-16")
    assert publish(out).returncode == 0
    assert file.read_text("utf-8") == text.replace("here", "back").replace("<laughs", "&lt;laughs")
    assert "Zoë &lt;laughs&gt; is back" in (out / "other.html").read_text("utf-8")


def heard(path, **settings):
    return listen(path, splitter.Settings(**{"model": needs_whisper()} | settings), 1, Tracker())


@pytest.mark.slow
def test_nothing_is_heard_in_silence_or_in_hiss_and_words_keep_their_times(tmp_path):
    bare = heard(write(tmp_path / "bare.mp3", talk(6, 1))).words
    alone = next(word.start for word in bare if "weekly" in word.text)
    hiss = np.random.default_rng(0).normal(0, 0.01, silence(35).shape)
    audio = np.concatenate([talk(6), silence(35), hiss, talk(6, 1)])
    words = heard(write(tmp_path / "a.mp3", audio), names=["Llandudno"]).words
    assert [word for word in words if word.end > 6.6 and word.start < 75.4] == []
    assert next(w.start for w in words if "weekly" in w.text) == pytest.approx(76 + alone, abs=0.15)
    assert heard(write(tmp_path / "b.mp3", hiss)).words == []


class Polyglot:
    """Hears each stretch's first sample as the probability of French."""

    class feature_extractor:  # noqa: N801 - as faster-whisper has it
        sampling_rate = 10

        def __call__(self, sound):
            return sound[None]

    def __init__(self):
        self.model, self.feature_extractor, self.encode = self, self.feature_extractor(), np.ravel

    def detect_language(self, sound):
        return [[("<|fr|>", sound[0]), ("<|en|>", 1 - sound[0])]]


@pytest.mark.parametrize(
    ("french", "usual", "turns"),
    [
        ([0, 0, 1, 1, 0, 0], None, [("en", 2), ("fr", 2), ("en", 2)]),
        ([0, 0.9, 0], None, [("en", 3)]),
        ([0.7], None, [("fr", 1)]),
        ([0.7], "en", [("en", 1)]),
    ],
)
def test_the_language_changes_for_a_guest_and_not_for_a_name(french, usual, turns):
    phrases = [range(40 * n, 40 * n + 40) for n in range(len(french))]
    found = by_language(Polyglot(), np.repeat(french, 40), phrases, usual)
    assert [(language, len(run)) for language, run in found] == turns


@pytest.mark.slow
def test_names_are_spelt_as_given_and_a_new_one_transcribes_nothing_again(tmp_path, out):
    source = write(tmp_path / "a.wav", talk(9))
    settings, name = replace(SHORT, transcribe=True, model=needs_whisper()), "Harbour Radio"
    for key, value in (("show", name), ("names", [name])):
        (segment,) = splitter.split(source, out / key, replace(settings, **{key: value})).segments
        assert "harbour" in segment.transcript.read_text().lower()  # Whisper's own is harbor
    more = replace(settings, names=[name, "Oban"])
    assert splitter.split(source, out / "names", more).status == "skipped"


def test_the_artists_nearest_to_a_link_are_named():
    tracks = [splitter.Track(100 * n, 100 * n + 90, "Song", f"Band {n // 2}") for n in range(30)]
    artists = artists_near(splitter.Segment(1385, 1402), [splitter.Track(1390, 1400, "?"), *tracks])
    assert (artists[:2], len(artists)) == (["Band 6", "Band 7"], 6)


@pytest.mark.slow
def test_a_model_in_bfloat16_with_its_teachers_heads_works(sharded, tmp_path, other):
    for shard in sharded.glob("*.safetensors"):
        data = shard.read_bytes()
        start = 8 + int.from_bytes(data[:8], "little")
        tensors = {
            name: each | {"dtype": "BF16", "data_offsets": [n // 2 for n in each["data_offsets"]]}
            for name, each in json.loads(data[8:start]).items()
        }
        head, halves = json.dumps(tensors).encode(), np.frombuffer(data, "<u2", offset=start)[1::2]
        shard.write_bytes(len(head).to_bytes(8, "little") + head + halves.tobytes())

    def distil(file):
        file.write_text(json.dumps(json.loads(file.read_text()) | {"alignment_heads": [[5, 7]]}))

    distil(sharded / "generation_config.json")
    ready = shutil.copytree(converted(str(sharded)), tmp_path / "ready")
    distil(ready / "config.json")
    for model in (sharded, ready):
        done = run_process(other, tmp_path / f"{model.name}-out", "--transcribe", "--model", model)
        assert (done.returncode, done.stderr) == (0, "")
        assert "weekly visit" in (tmp_path / f"{model.name}-out" / "other-01.vtt").read_text()


@pytest.mark.slow
def test_a_cached_model_for_ctranslate2_needs_no_hub(tmp_path, monkeypatch):
    cached = tmp_path / "models--station--quick"
    snapshot = shutil.copytree(converted(needs_whisper()), cached / "snapshots" / ("a" * 40))
    (cached / "refs").mkdir()
    (cached / "refs" / "main").write_text("a" * 40)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    monkeypatch.delattr("splitter.transcription.whisper_model._downloaded")
    assert converted("station/quick") == snapshot
