import json
import subprocess
import sys
import threading
from dataclasses import replace

import numpy as np
import pytest
from mutagen.mp3 import MP3, BitrateMode
from pydub import AudioSegment

import splitter
from splitter import Settings
from tests.support import (
    DEMO,
    RATE,
    SHORT,
    assert_cuts,
    assert_holds,
    decode,
    ffmpegs,
    music,
    names,
    samples_of,
    short_show,
    talk,
    write,
)


@pytest.mark.slow
def test_the_demo_show_is_cut_at_its_labels(out):
    rows = [line.split("\t") for line in DEMO.with_suffix(".txt").read_text().splitlines()]
    result = splitter.split(DEMO, out)
    assert_cuts(result.segments, [(float(a), float(b)) for a, b, kind in rows if kind == "talk"])
    assert names(out) == ["demo-show-01.mp3", "demo-show-02.mp3", "demo-show.json"]
    assert not result.warnings


def test_the_files_hold_what_the_manifest_says(show, out):
    splitter.split(show, out, SHORT)
    manifest = json.loads((out / "show.json").read_text())
    assert_cuts(manifest["segments"])
    assert manifest["source"] == "../show.mp3"
    for segment in manifest["segments"]:
        assert_holds(out / segment["path"], decode(show, 8000), segment["start"], segment["end"])


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, (128, 44_100, 2)),
        ({"bitrate_kbps": 48, "sample_rate": 22_050, "mono": True}, (48, 22_050, 1)),
    ],
)
def test_the_output_is_tagged_constant_bitrate_mp3(show, out, options, expected):
    file = MP3(splitter.split(show, out, replace(SHORT, **options)).segments[1].path)
    assert (round(file.info.bitrate / 1000), file.info.sample_rate, file.info.channels) == expected
    assert file.info.bitrate_mode == BitrateMode.CBR
    tags = [str(file[frame]) for frame in ("TIT2", "TRCK", "TPE1")]
    assert tags == ["show, part 2", "2/2", "Harbour Radio"]


def test_a_cut_is_faded_against_clicks(tmp_path, out):
    tone = 0.5 * np.cos(2 * np.pi * 100 * np.arange(6 * RATE) / RATE)  # with a crest at each edge
    source = write(tmp_path / "tone.wav", np.c_[tone, tone])
    (segment,) = splitter.split(source, out, replace(SHORT, detector="channel-diff")).segments
    audio = decode(segment.path)
    assert np.abs(audio[[0, -1]]).max() < 0.05
    assert audio[RATE // 100].min() > 0.4


def test_mono_output_survives_an_inverted_channel(tmp_path, out):
    source = write(tmp_path / "inverted.wav", talk(8) * [1, -1])
    (segment,) = splitter.split(source, out, replace(SHORT, mono=True)).segments
    assert decode(segment.path).std() > 0.5 * talk(8).std()


def test_analyse_writes_nothing_and_segments_give_their_audio(show, tmp_path):
    segment = splitter.analyse(show, SHORT).segments[1]
    assert (segment.path, names(tmp_path)) == (None, ["show.mp3"])
    given = samples_of(segment)
    expected = decode(show)[round(segment.start * RATE) : round(segment.end * RATE)]
    assert np.allclose(given, expected, atol=1e-3)


def test_an_audio_segment_is_a_source(out):
    samples = (short_show() * 32767).astype("<i2").tobytes()
    audio = AudioSegment(samples, sample_width=2, frame_rate=RATE, channels=2)
    result = splitter.split(audio, out, SHORT, name="memory")
    assert_cuts(result.segments)
    assert names(out) == ["memory-01.mp3", "memory-02.mp3", "memory.json"]
    assert len(result.segments[0].audio()) == pytest.approx(result.segments[0].duration * 1000)


def test_a_show_without_talk_is_done_with_a_warning(tmp_path, out):
    result = splitter.split(write(tmp_path / "records.wav", music(30)), out)
    assert (result.status, result.segments, names(out)) == ("done", (), ["records.json"])
    assert "No talk" in result.warnings[0]


def test_progress_rises_through_both_passes_to_one(show, out):
    seen = []
    splitter.split(show, out, SHORT, progress=seen.append)
    fractions = [progress.fraction for progress in seen]
    assert fractions == sorted(fractions)
    assert fractions[-1] == 1
    assert {"analysing", "cutting"} <= {progress.stage for progress in seen}


@pytest.mark.slow
@pytest.mark.parametrize("stage", ["analysing", "cutting"])
def test_cancel_leaves_no_file_and_no_ffmpeg(long_show, out, stage):
    cancel = threading.Event()

    def progress(now):
        if now.stage == stage:
            threading.Thread(target=cancel.set).start()

    with pytest.raises(splitter.Cancelled):
        splitter.split(long_show, out, progress=progress, cancel=cancel)
    assert (names(out), ffmpegs()) == ([], [])


@pytest.mark.slow
def test_a_script_needs_no_main_guard(show, out, tmp_path):
    script = tmp_path / "hook.py"
    script.write_text(
        "import sys, splitter\n"
        "settings = splitter.Settings(min_segment_seconds=5, jobs=2)\n"
        "print(len(splitter.split(sys.argv[1], sys.argv[2], settings).segments))"
    )
    done = subprocess.run([sys.executable, script, show, out], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("2\n", "")


def test_errors_derive_from_splitter_error(tmp_path):
    with pytest.raises(splitter.SplitterError, match=r"absent\.mp3: cannot be read"):
        splitter.analyse(tmp_path / "absent.mp3")
    with pytest.raises(splitter.SplitterError, match="min-music"):
        Settings(min_music_seconds=-1)
