import json
import os
import signal
import subprocess
import time
from dataclasses import replace

import numpy as np
import psutil
import pytest

from splitter.audio.packets import Packetiser
from splitter.sources.live.clock import Placed
from splitter.sources.live.recorder import LoggerFolder, Recorder
from tests.support import (
    RATE,
    SHORT,
    SHOW_TALK,
    assert_cuts,
    assert_one_line,
    contents,
    cut_all,
    decode,
    ffmpeg,
    music,
    offered,
    posix_only,
    programme,
    publish,
    run,
    run_process,
    short_show,
    start,
    talk,
    wait_for,
    write,
)

pytestmark = [posix_only, pytest.mark.slow]
FLAGS = ["--min-segment", 5]


def segments(out):
    manifests = sorted(out.glob("*.json"))
    return [s for file in manifests for s in json.loads(file.read_text())["segments"]]


def recordings(out):
    return sorted(f for f in (out / ".splitter-recordings").glob("2*") if f.suffix != ".cue")


def keep_clear_of_the_hour():
    """It would strike, and divide the recording."""
    if (left := -time.time() % 3600) < 120:
        time.sleep(left + 1)


def piped(source, out, *flags, **options):
    keep_clear_of_the_hour()
    with source.open("rb") as file:
        return run_process("live", "-", out, *FLAGS, *flags, stdin=file, **options)


def listening(out):
    keep_clear_of_the_hour()
    return start("live", "-", out, *FLAGS, stdin=subprocess.PIPE)


def send(process, data):
    process.stdin.buffer.write(data)
    process.stdin.buffer.flush()


@pytest.mark.parametrize("name", ["a.mp3", "a.aac", "a.opus", "a.wav", "a.flac", "a.ts"])
def test_a_pipe_gives_the_cuts_of_the_file(tmp_path, out, name):
    done = piped(write(tmp_path / name, short_show()), out, "--quiet")
    assert (done.returncode, done.stderr) == (0, "")
    assert sum(s["end"] - s["start"] for s in segments(out)) == pytest.approx(20.8, abs=1)
    assert_cuts(segments(out))


def test_a_change_of_format_is_followed_and_nothing_is_encoded(other, tmp_path, out):
    later = write(tmp_path / "later.aac", short_show(), "-ar", 32_000)
    (tmp_path / "both").write_bytes(other.read_bytes() + later.read_bytes())
    assert piped(tmp_path / "both", out).returncode == 0
    assert len(segments(out)) == 3
    assert recordings(out)[0].read_bytes() in other.read_bytes()
    assert recordings(out)[-1].read_bytes() in later.read_bytes()


@pytest.mark.parametrize("name", ["a.mp3", "a.ogg", "a.wav"])
def test_talk_over_the_hour_has_no_seam(tmp_path, out, name):
    source = write(tmp_path / name, short_show())
    folder = LoggerFolder(tmp_path / "recordings")
    folder.ledger.mkdir(parents=True)
    recorder, packets = Recorder(folder, 0), [*Packetiser().feed(source.read_bytes())]
    recorder.write(Placed((time.time() // 3600 + 9) * 3600 - 15, packets, follows=False))
    recorder.pause()
    assert [file.stem[-5:] for file in folder.all()] == ["5945Z", "0000Z"]
    first, _ = cut_all(folder.folder, out, replace(SHORT, continuous=True))
    assert_cuts(first.segments, SHOW_TALK[:1])
    heard = np.array(first.segments[0].audio().get_array_of_samples())[::2] / 32768
    sent = decode(source)[round(first.segments[0].start * RATE) - 1105 * (name == "a.mp3") :, 0]
    assert np.abs(heard - sent[: len(heard)]).max() < 1e-3


def test_a_segment_is_out_while_the_stream_goes_on_and_a_stop_finishes_the_next(tmp_path, out):
    audio = programme(music(6), talk(10), music(20, 1), talk(9, 1))
    with listening(out) as process:
        send(process, write(tmp_path / "a.mp3", audio).read_bytes())
        wait_for(lambda: segments(out))
        assert (len(segments(out)), process.poll()) == (1, None)
        process.terminate()
        assert process.wait(60) == 128 + signal.SIGTERM
        assert len(process.stdout.read().splitlines()) == len(segments(out)) == 2


def test_the_next_start_cuts_what_a_kill_left(show, other, out):
    with listening(out) as process:
        send(process, show.read_bytes())
        wait_for(
            lambda: sum(t.stat().st_size for t in recordings(out)) > 0.99 * show.stat().st_size
        )
        assert_one_line(piped(other, out), 1, "another splitter live")
        process.kill()
    assert piped(other, out).returncode == 0
    assert sum(s["end"] - s["start"] for s in segments(out)) == pytest.approx(28.8, abs=1.5)


def test_only_our_own_old_recordings_that_are_done_are_removed(show, other, tmp_path):
    out, folder = tmp_path / "out", tmp_path / "log"
    piped(show, out, "--recordings", folder)
    done = sorted(folder.glob("2*"))[0]
    foreign = write(folder / "2020-01-01-000000Z.mp3", music(2))
    piped(other, tmp_path / "held", "--recordings", tmp_path / "kept", "--hold", "all")
    held = sorted((tmp_path / "kept").glob("2*"))[0]
    for file in (done, foreign, held):
        os.utime(file, (0, time.time() - 3 * 86_400))
    before = {name: data for name, data in contents(out).items() if name.endswith(".mp3")}
    piped(other, out, "--recordings", folder, "--keep-days", 2)
    piped(show, tmp_path / "held", "--recordings", tmp_path / "kept", "--keep-days", 2)
    assert [file.exists() for file in (done, foreign, held)] == [False, True, True]
    assert contents(out).items() > before.items()


def test_a_full_disk_is_a_clear_error(show, out):
    import resource

    def limited():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    done = piped(show, out, preexec_fn=limited)
    assert done.returncode == 1
    assert "the recording cannot be written" in done.stderr.splitlines()[-1]


def test_icecast_is_killed_and_restarted_in_mid_talk(icecast, tmp_path, out):
    source = write(tmp_path / "a.mp3", programme(music(12), talk(60), music(400, 1)))
    icecast.start(source, speed=3)
    with start("live", icecast.address, out, *FLAGS) as process:
        try:
            wait_for(lambda: sum(file.stat().st_size for file in recordings(out)) > 30 * 16_000)
            icecast.kill()
            assert "Trying again" in process.stderr.readline()
            icecast.start(source, speed=3, since=45)
            assert "back after a gap" in next(line for line in process.stderr if "back" in line)
            wait_for(
                lambda: (
                    len(recordings(out)) > 1 and recordings(out)[-1].stat().st_size > 35 * 16_000
                )
            )
        finally:
            process.terminate()
        assert process.wait(60) == 128 + signal.SIGTERM
    assert 20 < sum(s["end"] - s["start"] for s in segments(out)) < 61


@pytest.mark.parametrize("kind", ["mpegts", "fmp4"])
def test_hls_is_read_with_a_password_that_is_never_shown_or_stored(web, show, tmp_path, out, kind):
    layout = ["-f", "hls", "-hls_list_size", 0, "-hls_segment_type", kind, "-master_pl_name", "m"]
    ffmpeg("-i", show, "-b:a", "96k", *layout, tmp_path / "audio.m3u8")
    done = run("live", f"http://ann:s3cr%40t@{web.host}/to//m?token=s3cr", out, *FLAGS, "--json")
    assert (done.returncode, done.stderr) == (0, "")
    assert sum(s["end"] - s["start"] for s in segments(out)) == pytest.approx(20.8, abs=1)
    assert {*web.logins} == {"Basic YW5uOnMzY3JAdA=="}
    assert b"s3cr" not in b"".join(contents(out).values()) + done.stdout.encode()


def test_shoutcast_is_found_through_a_playlist_and_a_stall_is_reported(web, show, tmp_path, out):
    (tmp_path / "a.pls").write_text(f"[playlist]\nNumberOfEntries=1\nFile1=http://{web.host}/icy\n")
    with start("live", f"http://ann:s3cret@{web.host}/a.pls", out, *FLAGS) as process:
        complaint = process.stderr.readline()
        process.terminate()
    assert ("nothing came for 10 s" in complaint, "s3cret" in complaint) == (True, False)
    assert len(segments(out)) >= 2


@pytest.mark.parametrize(
    "text",
    [
        "#EXTM3U\n#EXT-X-TARGETDURATION:9\n#EXTINF:9,\n{uri}\n#EXT-X-ENDLIST\n",
        "#EXTM3U\n{uri}\n",
        "ffconcat version 1.0\nfile {path}\n",
        None,
    ],
)
def test_a_server_cannot_make_it_open_a_local_file(web, show, tmp_path, out, text):
    (tmp_path / "a").write_text((text or "").format(uri=show.as_uri(), path=show))
    address = f"http://{web.host}/" + ("a" if text else f"to/{show.as_uri()}")
    assert_one_line(run("live", address, out), 1, web.host)
    assert recordings(out) == []


def test_a_file_is_no_source(show, out):
    assert_one_line(run("live", show, out), 2, "standard input")


def test_a_file_on_the_web_is_recorded_once_and_makes_its_programme(web, show, tmp_path, out):
    times = [time.strftime("%H:%M", time.gmtime(time.time() + later)) for later in (0, 600)]
    table = 'timezone = "UTC"\n[[programme]]\nname = "Now"\nstart = "{}"\nend = "{}"'
    (tmp_path / "a.toml").write_text(table.format(*times))
    done = run("live", f"http://{web.host}/show.mp3", out, *FLAGS, "--config", tmp_path / "a.toml")
    assert done.returncode == 0, done.stderr
    kept = sum(s["end"] - s["start"] for s in segments(out / "now"))
    assert kept == pytest.approx(20.8, abs=1)


def test_the_recording_outlasts_faults_and_takes_up_new_settings(show, other, tmp_path, out):
    config = tmp_path / "a.toml"
    config.write_text('spots = "spots"')
    with start("live", "-", out, *FLAGS, "--config", config, stdin=subprocess.PIPE) as process:
        send(process, show.read_bytes())
        assert "The recording goes on" in process.stderr.readline()
        config.write_text("mono = maybe")
        send(process, other.read_bytes())
        assert "not valid TOML" in process.stderr.readline()
        config.write_text("mono = true")
        assert "has caught up" in process.stderr.readline()
        process.stdin.close()
        assert (process.wait(90), process.stderr.read()) == (0, "")
    assert sum(s["end"] - s["start"] for s in segments(out)) == pytest.approx(28.8, abs=1.5)
    assert json.loads(next(out.glob("*.json")).read_text())["settings"]["mono"]


def test_a_crash_in_the_cutting_does_not_end_the_recording(show, out):
    with listening(out) as process:
        send(process, show.read_bytes())
        children = psutil.Process(process.pid).children
        wait_for(lambda: [c.kill() for c in children() if "spawn_main" in str(c.cmdline())])
        assert "ended with status -9" in process.stderr.readline()
        process.stdin.close()
        assert process.wait(90) == 0
    assert sum(s["end"] - s["start"] for s in segments(out)) == pytest.approx(20.8, abs=1)


def test_an_episode_enters_the_feed_whole(tmp_path, out):
    out.mkdir()
    publish(out)
    half = write(tmp_path / "a.mp3", programme(music(6), talk(10), music(20, 1))).read_bytes()
    time.sleep(max(0, time.time() % 3600 - 3500) and 3600 - time.time() % 3600)
    with start("live", "-", out, *FLAGS, "--join", stdin=subprocess.PIPE) as process:
        send(process, half)
        process.stdout.readline()
        assert (len(segments(out)), offered(out)) == (1, {})
        process.communicate()
    assert len(offered(out)) == 1


def test_a_stop_in_mid_programme_leaves_its_episode_for_the_next_start(show, other, tmp_path, out):
    out.mkdir()
    publish(out)
    times = [time.strftime("%H:%M", time.gmtime(time.time() + later)) for later in (0, 900)]
    table = 'timezone = "UTC"\njoin = true\n[[programme]]\nname = "Now"\nstart = "{}"\nend = "{}"'
    (config := tmp_path / "a.toml").write_text(table.format(*times))
    with start("live", "-", out, *FLAGS, "--config", config, stdin=subprocess.PIPE) as process:
        send(process, show.read_bytes())
        wait_for(lambda: sum(t.stat().st_size for t in recordings(out)) > 46 * 16_000)
        process.terminate()
        process.wait(90)
    assert (len(segments(out / "now")), offered(out)) == (2, {})
    piped(other, out, "--config", config)
    assert (len(segments(out / "now")), len(offered(out))) == (3, 1)
