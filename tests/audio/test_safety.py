import socket

import pytest

import splitter
from tests.support import assert_one_line, ffmpeg, names, posix_only, run

DISGUISES = {
    "concat": "ffconcat version 1.0\nfile show.mp3\n",
    "local playlist": "#EXTM3U\n#EXT-X-TARGETDURATION:48\n#EXTINF:47,\nshow.mp3\n#EXT-X-ENDLIST\n",
    "remote playlist": "#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:9,\n{url}\n#EXT-X-ENDLIST\n",
}


@pytest.mark.parametrize("suffix", [".mp3", ".m3u8"])
@pytest.mark.parametrize("kind", DISGUISES)
def test_a_playlist_opens_no_other_file_and_no_connection(kind, suffix, show):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        source = show.with_name("disguise" + suffix)
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/a.mp3"
        source.write_text(DISGUISES[kind].format(url=url))
        with pytest.raises(splitter.RecordingError, match="playlist"):
            splitter.analyse(source)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_a_recording_over_48_hours_is_refused_before_it_is_decoded(tmp_path):
    source = tmp_path / "endless.wav"
    ffmpeg("-f", "lavfi", "-i", "anullsrc=r=100:cl=mono:n=60000", "-t", 49 * 3600, source)
    seen = []
    with pytest.raises(splitter.RecordingError, match="48 hours"):
        splitter.analyse(source, progress=seen.append)
    assert not seen


@posix_only
def test_a_hung_ffmpeg_is_given_up_on(show, out, tmp_path, monkeypatch):
    hung = tmp_path / "hung-ffmpeg"
    hung.write_text("#!/bin/sh\nsleep 600\n")
    hung.chmod(0o755)
    monkeypatch.setenv("SPLITTER_FFMPEG", str(hung))
    monkeypatch.setenv("SPLITTER_FFMPEG_TIMEOUT", "0.5")
    assert_one_line(run(show, out), 1, "show.mp3", "gave up on ffmpeg")
    assert names(out) == []


def test_a_missing_ffmpeg_is_named(show, out, monkeypatch):
    monkeypatch.setenv("SPLITTER_FFMPEG", "no-such-ffmpeg")
    assert_one_line(run(show, out), 1, "no-such-ffmpeg")
