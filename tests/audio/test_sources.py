"""Which sound is taken from a file, at which level, and with which tags."""

import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from mutagen.mp3 import MP3

import splitter
from splitter.audio.frames import stream_in
from splitter.audio.mixing import Mono
from tests.support import (
    RATE,
    SHORT,
    assert_cuts,
    decibels,
    decode,
    ffmpeg,
    music,
    posix_only,
    reports,
    run_process,
    samples_of,
    talk,
    write,
)

TALK = [(6.4, 14.4)]  # in the `other` fixture
BARE = ["-write_xing", 0, "-id3v2_version", 0]


@pytest.fixture
def tracks(other, tmp_path):
    """A silent track, and then the show as the default one."""
    silent = ["-f", "lavfi", "-t", 21, "-i", "anullsrc", "-map", 1, "-map", 0, "-c:a", "flac"]
    default = ["-disposition:a:0", 0, "-disposition:a:1", "default"]
    ffmpeg("-i", other, *silent, *default, tmp_path / "tracks.mka")
    return tmp_path / "tracks.mka"


@pytest.mark.slow
def test_the_default_track_is_used_unless_another_is_asked_for(tracks, out):
    assert_cuts(splitter.split(tracks, out, SHORT).segments, TALK)
    assert samples_of(splitter.split(tracks, out, SHORT).segments[0]).std() > 0.01
    assert splitter.split(tracks, out, replace(SHORT, track=1)).segments == ()
    with pytest.raises(splitter.RecordingError, match="no audio track 3, but only 2"):
        splitter.analyse(tracks, replace(SHORT, track=3))


@pytest.mark.slow
def test_cuts_from_before_tracks_were_noted_stay_on_the_first(tracks, out):
    manifest = splitter.split(tracks, out, SHORT).manifest
    stored = json.loads(manifest.read_text())
    del stored["track"]
    manifest.write_text(json.dumps(stored))
    assert not decode(splitter.split(tracks, out, replace(SHORT, mono=True)).segments[0].path).any()


@pytest.mark.slow
@pytest.mark.parametrize(("layout", "channels"), [("quad", "3,4"), ("10c", "3")])
def test_one_source_of_several_in_a_file(other, tmp_path, out, layout, channels):
    noise = "aeval=random(0)/9|random(1)/9|val(0)|val(1):c=quad"
    source = write(
        tmp_path / "a.wav", decode(other), "-af", f"{noise},pan={layout}|c0=c0|c1=c1|c2=c2|c3=c3"
    )
    (segment,) = splitter.split(source, out, replace(SHORT, channels=channels)).segments
    assert_cuts([segment], TALK)
    assert abs(decibels(decode(segment.path), talk(8, 1))) < 1.5
    with pytest.raises(splitter.RecordingError, match="has no channel 11"):
        splitter.analyse(source, replace(SHORT, channels="11"))


def test_a_float_recording_above_full_scale_is_lowered(other, tmp_path, out):
    source = write(tmp_path / "hot.wav", decode(other) * 8, "-c:a", "pcm_f32le")
    (segment,) = splitter.split(source, out, SHORT).segments
    original = decode(source)[round(segment.start * RATE) : round(segment.end * RATE), 0]
    assert np.abs(original).max() > 2
    for made in (decode(segment.path), samples_of(segment)):
        assert 0.6 < np.abs(made).max() < 1
        assert np.corrcoef(made[: len(original), 0], original)[0, 1] > 0.995


@pytest.mark.slow
def test_mono_holds_when_the_wiring_changes_within_a_show(tmp_path, out):
    source = write(tmp_path / "a.wav", np.concatenate([talk(10), talk(4, 1) * [1, -1], talk(4)]))
    cuts = [splitter.Segment(0, 18)]
    made = decode(
        splitter.split(source, out, replace(SHORT, mono=True), cuts=cuts).segments[0].path
    )
    gains = [
        decibels(*(x[n * RATE :][:RATE, 0] for x in (made, decode(source)))) for n in range(18)
    ]
    assert np.ptp(gains) < 1


@given(st.lists(st.integers(0, RATE), max_size=5))
def test_the_mono_mix_is_the_mean_of_a_stereo_record_and_never_cancels(edges):
    def mixed(audio):
        return np.concatenate([*map(Mono(RATE), np.split(audio, sorted(edges)))])

    assert np.allclose(mixed(music(2)), music(2).mean(axis=1))
    assert decibels(talk(2), mixed(talk(2) * np.float32([1, -1])) - talk(2)[:, 0]) > 30


def test_a_detector_of_the_mono_mix_hears_an_inverted_channel(tmp_path):
    source = write(tmp_path / "a.wav", talk(12) * [1, -1])
    assert splitter.analyse(source, replace(SHORT, detector="lef")).segments


@pytest.mark.parametrize(
    ("name", "form"), [("dump", "mp3"), ("a.1", "adts"), ("a.raw", "mp2"), ("b", "mpegts")]
)
def test_a_dump_that_begins_in_mid_frame_is_found_and_cut(other, tmp_path, out, name, form):
    dump = write(tmp_path / "dumps" / name, decode(other), "-f", form, *BARE * (form == "mp3"))
    dump.write_bytes(dump.read_bytes()[1211:])
    (report,) = reports(dump.parent, out, "--dry-run")
    assert_cuts(report["segments"], TALK, within=0.8)  # the first frames are lost


@given(st.integers(0, 999))
def test_noise_is_no_stream(seed):
    assert stream_in(np.random.default_rng(seed).bytes(2**16)) is None


def test_unsupported_audio_says_what_it_is(other, tmp_path):
    (tmp_path / "a.mp3").write_bytes(b"MThd\0\0\0\6" + bytes(999))
    data = write(tmp_path / "b.wav", talk(1), "-bitexact").read_bytes()
    (tmp_path / "b.wav").write_bytes(data[:20] + b"\x34\x12" + data[22:])
    ffmpeg("-i", other, "-f", "adx", tmp_path / "c.wav")
    for name, kind in (("a.mp3", "MIDI"), ("b.wav", "0x1234"), ("c.wav", "adx")):
        with pytest.raises(splitter.RecordingError, match=f"{name}: its audio is .*{kind}"):
            splitter.analyse(tmp_path / name)


def tagged(kind, title, folder):
    if kind == "RIFF INFO":
        file = write(folder / "a.wav", talk(1), "-metadata", f"title={'x' * len(title)}")
        file.write_bytes(file.read_bytes().replace(b"x" * len(title), title, 1))
        return file
    file, frame = (
        write(folder / "a.mp3", talk(1), *BARE),
        b"TIT2" + (len(title) + 1).to_bytes(4) + bytes(3) + title,
    )
    before, after = {
        "ID3v1": (b"", b"TAG" + title.ljust(125, b"\0")),
        "ID3v2": (b"ID3\3\0\0" + len(frame).to_bytes(4) + frame, b""),
    }[kind]
    file.write_bytes(before + file.read_bytes() + after)
    return file


@pytest.mark.parametrize("kind", ["ID3v1", "ID3v2", "RIFF INFO"])
def test_old_tags_come_out_as_they_were_meant(tmp_path, kind):
    def title(text, encoding, language=None):
        settings = splitter.Settings(language=language, detector="channel-diff")
        result = splitter.analyse(tagged(kind, text.encode(encoding), tmp_path), settings)
        return result.title, any("code page" in warning for warning in result.warnings)

    assert title("Café de l'été", "utf-8") == ("Café de l'été", False)
    assert title("Café Müller", "cp1252") == ("Café Müller", False)
    assert title("Утреннее шоу", "cp1251", "ru") == ("Утреннее шоу", False)
    assert title("Wiadomości", "cp1250", "pl") == ("Wiadomości", False)
    assert title("Wiadomości", "cp1250")[1]


def test_a_tag_in_unicode_is_left_alone_whatever_the_language(tmp_path):
    source = write(tmp_path / "a.mp3", talk(1), "-metadata", "title=Crème à la")
    assert splitter.analyse(source, splitter.Settings(language="pl")).title == "Crème à la"


@pytest.mark.slow
@posix_only
def test_accents_survive_the_c_locale(other, tmp_path, out):
    source = write(tmp_path / "été.mp3", decode(other), "-metadata", "title=Café")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    reports(source, out, "--station", "Rádio", run=run_process, env=ascii_only)
    tags = MP3(out / "ete-01.mp3")
    assert (tags["TIT2"], tags["TPE1"]) == ("Café, part 1", "Rádio")
    assert reports(source, out, "--station", "Rádio")[0]["status"] == "skipped"
    feed = ["--base-url", "https://radio.example", "--title", "Talk"]
    assert run_process("publish", out, *feed, env=ascii_only).returncode == 0
