"""Recordings as stations really have them give the clean recording's cuts, and the right audio."""

import struct
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import splitter
from tests.support import (
    RATE,
    SHORT,
    assert_cuts,
    assert_holds,
    decode,
    ffmpeg,
    music,
    programme,
    talk,
    write,
)

# The second break lies far enough in for the reader to seek to it.
TALK = [(7.4, 15.4), (56.2, 64.2)]
PICTURE = ["-f", "lavfi", "-i", "color=red:32x32:rate=1:duration=70"]
ENCODED = {
    "vbr-without-header.mp3": ["-q:a", 5, "-write_xing", 0],
    "cover.mp3": [*PICTURE[:3], "color=red:32x32:duration=0.04", "-map", 0, "-map", 1],
    "late-clock.ogg": ["-output_ts_offset", 30_000],
    "late-clock.opus": ["-output_ts_offset", 30_000, "-compression_level", 0],
    "a.wma": ["-b:a", "128k"],
    "a.mp2": [],
    "adts.aac": ["-aac_coder", "fast"],
    "a.m4a": ["-aac_coder", "fast"],
    "a.flac": [],
    "a.aiff": [],
    "8-bit.wav": ["-c:a", "pcm_u8"],
    "24-bit.wav": ["-c:a", "pcm_s24le"],
    "float.wav": ["-c:a", "pcm_f32le"],
    "bwf.wav": ["-write_bext", 1, "-metadata", "time_reference=158760000"],
    "rf64.wav": ["-rf64", "always"],
    "8-khz.wav": ["-ar", 8000],
    "11-khz.wav": ["-ar", 11_025],
    "192-khz.wav": ["-ar", 192_000],
    "mono.mp3": ["-ac", 1, "-ar", 22_050],
    "surround.flac": ["-af", "pan=5.1|FL=c0|FR=c1|FC=0.3*c0+0.3*c1|BL=0.3*c0|BR=0.3*c1"],
    "ten-channels.wav": ["-af", "pan=10c|c0=c0|c1=c1"],
    "video.mkv": [*PICTURE, "-c:v", "mpeg4", "-c:a", "mp2"],
    "broadcast.ts": ["-c:a", "mp2"],
    "really-flac.mp3": ["-f", "flac"],
    "really-mp3.txt": ["-f", "mp3"],
    "really-mp3.jpg": ["-f", "mp3"],
    "no-extension": ["-f", "mp3"],
}
QUICK = ("a.m4a", "a.flac", "8-khz.wav")
JOINED = {
    "cat.mp3": ([], [], []),
    "cat-changing.mp3": ([], ["-ar", 22_050, "-ac", 1], ["-ar", 48_000]),
    "cat-mono-first.mp3": (["-ar", 22_050, "-ac", 1], [], []),
    "chained.ogg": ([], [], []),
    "chained-changing.ogg": ([], ["-ar", 22_050, "-ac", 1], ["-ar", 48_000]),
    "chained-rate.ogg": ([], ["-ar", 32_000], []),
    "chained.opus": (["-compression_level", 0],) * 3,
}


@pytest.fixture(scope="module")
def audio():
    return programme(music(7), talk(8), music(20, 1), music(19.6, 2), talk(8, 1), music(6))


def check(source, out, audio, shift=0.0):
    result = splitter.split(source, out, replace(SHORT, jobs=2))
    assert_cuts(result.segments, np.add(TALK, shift))
    whole = decode(source, 8000) if audio is None else audio
    for segment in result.segments:
        assert_holds(segment.path, whole, segment.start, segment.end)
    return result


@pytest.mark.parametrize(
    "name", [pytest.param(n, marks=() if n in QUICK else pytest.mark.slow) for n in ENCODED]
)
def test_format(name, audio, tmp_path, out):
    source = write(tmp_path / name, audio, *ENCODED[name])
    plain = source.with_name("plain")  # so that the extension cannot mislead the reference decoder
    plain.hardlink_to(source)
    assert not check(source, out, decode(plain, 8000)).warnings


@pytest.mark.slow
@pytest.mark.parametrize("name", JOINED)
def test_files_joined_end_to_end(name, audio, tmp_path, out):
    pieces = zip(np.split(audio, [25 * RATE, 45 * RATE]), JOINED[name], strict=True)
    parts = [
        write(tmp_path / f"{index}-{name}", piece, "-metadata", f"title=Part {index}", *options)
        for index, (piece, options) in enumerate(pieces)
    ]
    source = tmp_path / name
    source.write_bytes(b"".join(part.read_bytes() for part in parts))
    result = splitter.split(source, out, replace(SHORT, jobs=2))
    assert_cuts(result.segments, TALK)
    for segment in result.segments:
        heard = tmp_path / "heard.wav"
        segment.audio().export(heard, format="wav").close()
        assert_holds(segment.path, decode(heard, 8000), 0, segment.duration)
    assert result.duration == pytest.approx(len(audio) / RATE, abs=0.2)
    assert not result.warnings


@pytest.mark.slow
def test_a_rip_that_begins_mid_frame(audio, tmp_path, out):
    source = write(tmp_path / "rip.mp3", audio, "-write_xing", 0)
    source.write_bytes(source.read_bytes()[16_123:])
    check(source, out, None, shift=-1)


@pytest.mark.slow
def test_damaged_bytes_cost_only_their_own_audio(audio, tmp_path, out):
    source = write(tmp_path / "damaged.mp3", audio)
    data = bytearray(source.read_bytes())
    for place in (400_000, 600_000, 850_000):
        data[place : place + 700] = np.random.default_rng(place).bytes(700)
    source.write_bytes(data)
    assert "damaged" in check(source, out, None, shift=-0.2).warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["mp3", "wav", "flac", "ogg"])
def test_a_truncated_end_gives_a_warning(suffix, audio, tmp_path, out):
    source = write(tmp_path / f"short.{suffix}", audio)
    data = source.read_bytes()
    source.write_bytes(data[: int(len(data) * 0.965)])
    assert "truncated" in check(source, out, None).warnings[0]


@pytest.mark.slow
@pytest.mark.parametrize("stated", [0, 0xFFFFFFFF, 44_100 * 4 * 3])
def test_a_wav_header_that_was_never_finalised(stated, audio, tmp_path, out):
    source = write(tmp_path / "crashed.wav", audio, "-bitexact")
    whole, data = decode(source, 8000), bytearray(source.read_bytes())
    data[4:8] = struct.pack("<I", min(stated + 36, 0xFFFFFFFF))
    data[40:44] = struct.pack("<I", stated)
    source.write_bytes(data)
    check(source, out, whole)


def test_a_video_without_sound_is_refused(tmp_path):
    ffmpeg(*PICTURE, "-c:v", "mpeg4", tmp_path / "mute.mkv")
    with pytest.raises(splitter.RecordingError, match="no audio stream"):
        splitter.analyse(tmp_path / "mute.mkv")


@pytest.mark.parametrize("suffix", [".wav", ".aiff", ".m4a"])
def test_an_id3_tag_where_none_belongs(suffix, audio, tmp_path, out):
    file = write(tmp_path / f"show{suffix}", audio)
    plain = decode(file, 8000)
    file.write_bytes(b"ID3\3\0\0\0\0\x08\0" + bytes(1024) + file.read_bytes())
    assert not check(file, out, plain).warnings


def test_only_the_whole_files_tags_are_the_shows(tmp_path):
    song = ("-metadata", "title=Paper Boats", "-metadata", "date=1985-07-13")
    links = [write(tmp_path / f"{n}.ogg", music(2), *tags) for n, tags in enumerate((song, ()))]
    (rip := tmp_path / "Folk Club.ogg").write_bytes(b"".join(map(Path.read_bytes, links)))
    track = write(tmp_path / "Meeting.mka", music(2), "-metadata:s:a:0", "title=simple_aac")
    results = [*map(splitter.analyse, (links[0], rip, track))]
    assert [result.title for result in results] == ["Paper Boats", "Folk Club", "Meeting"]
    assert [result.date == "1985-07-13" for result in results] == [True, False, False]


def test_no_file_with_sound_is_passed_over_in_silence(tmp_path, out):
    folder = tmp_path / "in"
    write(folder / "capture.dab", music(2), "-c:a", "aac", "-f", "latm")
    whole = write(tmp_path / "whole.m4a", music(2)).read_bytes()
    (folder / "unclosed.m4a").write_bytes(whole[: whole.rindex(b"moov") - 4])
    (folder / "dictation.ds2").write_bytes(b"\3dss" + bytes(2000))
    (folder / "peaks.pk").write_bytes(bytes(range(256)) * 20)
    found = {r.source.name: r.error for r in splitter.split_all(folder, out, SHORT, dry_run=True)}
    assert found.pop("capture.dab") is None
    assert "never finished" in found.pop("unclosed.m4a")
    assert "cannot be decoded" in found.pop("dictation.ds2")
    assert not found
