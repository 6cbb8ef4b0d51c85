"""Addresses and HLS as stations serve them. These record, and cut nothing."""

import gzip
import ssl
import subprocess
import threading
import time
from contextlib import closing
from datetime import UTC, datetime
from itertools import pairwise

import pytest

from splitter import SplitterError
from splitter.audio.packets import seconds_of
from splitter.sources.live.clock import AirClock, Placed
from splitter.sources.live.receiver import Receiver
from tests.support import assert_one_line, ffmpeg, music, needs, posix_only, run, write

pytestmark = [posix_only, pytest.mark.slow]


def listen(address, enough=1e9, headers=(), clock=None, bookmark=None):
    """Each stretch with no seam as its start and its seconds; and the warnings."""
    stretches, warnings, stop = [], [], threading.Event()
    receiver, deadline = Receiver(address, warnings.append, headers), time.time() + 80
    with closing(receiver.events(stop, clock or AirClock(), bookmark)) as events:
        for event in events:
            if isinstance(event, Placed):
                stretches += [[event.start, 0]] * (not event.follows or not stretches)
                stretches[-1][1] += seconds_of(event.packets)
            assert time.time() < deadline, warnings
            if sum(seconds for _, seconds in stretches) > enough:
                stop.set()
    return stretches, warnings


def lengths(*arguments, **options):
    return [round(seconds) for _, seconds in listen(*arguments, **options)[0]]


def segments(folder, name, *options, seconds=12):
    layout = "-f", "hls", "-hls_time", 2, "-hls_list_size", 0, "-hls_fmp4_init_filename", "i.mp4"
    source = write(folder / f"{name}.wav", music(seconds, len(name) % 3))
    ffmpeg("-i", source, *options, *layout, folder / f"{name}.m3u8")
    lines = (folder / f"{name}.m3u8").read_text().splitlines()
    return [f"{a}\n{b}\n" for a, b in pairwise(lines) if "EXTINF" in a][:6]


def playlist(*parts, first=0, end=True):
    head = f"#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXT-X-MEDIA-SEQUENCE:{first}\n"
    return head + "".join(parts) + "#EXT-X-ENDLIST\n" * end


def in_turn(*replies):
    """The last one is given from then on. A number is a status."""
    left = [*replies]

    def answer(request):
        reply = left.pop(0) if left[1:] else left[0]
        request.reply("", reply) if isinstance(reply, int) else request.reply(reply)

    return answer


@pytest.mark.parametrize(
    "text",
    [
        "# Harbour Radio\n{}\n",
        "[playlist]\nFile1=/nowhere\nTitle1=Main\nFile2=/page\nFile3={}\n",
        '<?xml version="1.0"?><playlist><track><location>{}?a&amp;b</location></track></playlist>',
        '<ASX><Entry><Ref HREF="mms://127.0.0.1/a"/><Ref href="{}"/></Entry></ASX>',
    ],
)
@pytest.mark.parametrize("form", ["utf-8", "utf-16", "gzip"])
def test_a_list_leads_to_its_first_server_that_works(web, other, text, form):
    body = text.format(f"http://{web.host}/other.mp3").encode(form.replace("gzip", "ascii"))
    packed = {"body": gzip.compress(body), "Content_Encoding": "gzip"}
    web.answers["/list"] = lambda r: r.reply(**packed if form == "gzip" else {"body": body})
    web.answers["/page"] = in_turn("<html>Under repair</html>")
    assert lengths(f"http://{web.host}/list") == [21]


@pytest.mark.parametrize(
    ("start", "limit"), [(b"#EXTM3U\n", 4), (b"ID3\4\0\0\x7f\x7f\x7f\x7f", 64)]
)
def test_a_reply_that_unpacks_past_the_limit_is_refused(web, start, limit):
    body = gzip.compress(start + b"#" * (limit + 1) * 2**20, 1)
    web.answers["/a"] = lambda request: request.reply(body, Content_Encoding="gzip")
    with pytest.raises(SplitterError, match=f"limit of {limit} MB|holds no audio"):
        listen(f"http://{web.host}/a")


def test_headers_and_cookies_are_sent_and_a_secret_stays_with_its_host(web, other, out):
    elsewhere = f"http://{web.host.replace('127.0.0.1', 'localhost')}/other.mp3"
    web.answers["/a"] = lambda request: request.reply("/b\n", Set_Cookie="ticket=1; Path=/")
    web.answers["/b"] = lambda request: request.reply(elsewhere)
    assert lengths(f"http://{web.host}/a", headers=["User-Agent: VLC", "X-Key: s3cret"]) == [21]
    sent = [(each["User-Agent"], each["X-Key"], each["Cookie"]) for _, each in web.requests]
    assert sent == [("VLC", "s3cret", None), ("VLC", "s3cret", "ticket=1"), ("VLC", None, None)]
    assert_one_line(done := run("live", elsewhere, out, "--header", "s3cret"), 2, "header")
    assert "s3cret" not in done.stderr


def test_a_certificate_is_checked_against_the_systems(web, other, tmp_path, monkeypatch):
    key, certificate = tmp_path / "key", tmp_path / "certificate"
    request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=a -addext subjectAltName=IP:127.0.0.1"
    command = [needs("openssl"), *request.split(), "-keyout", key, "-out", certificate]
    subprocess.run(command, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(certificate, key)
    # The plain socket must live on, as it is the one that the server waits on.
    monkeypatch.setattr(web, "socket", context.wrap_socket(web.socket.dup(), server_side=True))
    with pytest.raises(SplitterError, match="certificate is not trusted"):
        listen(f"https://{web.host}/other.mp3")
    monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
    assert lengths(f"https://{web.host}/other.mp3") == [21]


def test_a_stream_that_reaches_its_stated_length_goes_on(web, other, show):
    bodies = [other.read_bytes(), show.read_bytes()]
    web.answers["/a"] = lambda request: request.reply(bodies.pop(0), icy_name="Harbour")
    assert sum(lengths(f"http://{web.host}/a", enough=60)) == 68


def test_joining_ogg_in_mid_track_gives_the_right_time(icecast, tmp_path):
    icecast.start(write(tmp_path / "a.ogg", music(60), "-b:a", "320k"))
    time.sleep(8)
    ((start, seconds),), _ = listen(icecast.address, enough=6)
    assert start + seconds == pytest.approx(time.time(), abs=2.5)
    assert start > time.time() - 14


@pytest.mark.parametrize("mark", ["#EXT-X-DISCONTINUITY\n", ""])
def test_the_tracks_and_the_rate_may_change(web, tmp_path, mark):
    advert = segments(tmp_path, "ad", "-ar", 24_000, "-hls_segment_options", "mpegts_start_pid=300")
    main = segments(tmp_path, "a")
    web.answers["/live"] = in_turn(playlist(*main[:3], mark, *advert[:2], mark, *main[3:]))
    assert lengths(f"http://{web.host}/live") == [16]


def test_missing_segments_cost_their_own_seconds(web, tmp_path):
    parts = segments(tmp_path, "a")
    (tmp_path / "a1.ts").unlink()
    web.answers["/live"] = in_turn(playlist(*parts[:2], "#EXT-X-GAP\n", *parts[2:]))
    ((first, before), (second, after)), warnings = listen(f"http://{web.host}/live")
    assert [before, second - first, after] == pytest.approx([2, 6, 6], abs=0.2)
    assert "0:04 is missing" in warnings[0]


def test_an_outage_an_empty_playlist_and_a_restart_neither_lose_nor_double(web, tmp_path):
    parts, address, clock = segments(tmp_path, "a"), f"http://{web.host}/live", AirClock()
    early, later = playlist(*parts[:3], end=False), playlist(*parts[1:5], first=1, end=False)
    whole = playlist(*parts[2:], first=2)
    web.answers["/live"] = in_turn(early, playlist(end=False), 503, 503, later, early, whole)
    web.answers["/a3.ts"] = in_turn(*[503] * 3, (tmp_path / "a3.ts").read_bytes())
    assert lengths(address, clock=clock, bookmark=tmp_path / "bookmark") == [12]
    assert lengths(address, clock=clock, bookmark=tmp_path / "bookmark") == []


def test_an_encoder_that_begins_again_is_followed(web, tmp_path):
    old, new = playlist(*segments(tmp_path, "a"), first=90, end=False), segments(tmp_path, "ab")
    web.answers["/live"] = in_turn(old, playlist(*new))
    assert sum(lengths(f"http://{web.host}/live")) == 18


@pytest.mark.parametrize(("behind", "expected"), [(40, 46), (3600, 6), (None, 6)])
def test_hls_has_the_time_that_it_states_if_that_can_be_believed(web, tmp_path, behind, expected):
    parts, now = segments(tmp_path, "a"), time.time()
    stated = behind and datetime.fromtimestamp(now - behind - 12, UTC).isoformat()
    parts[0] = f"#EXT-X-PROGRAM-DATE-TIME:{stated}\n" * bool(behind) + parts[0]
    web.answers["/live"] = in_turn(playlist(*parts, end=False), playlist(*parts))
    ((start, _),), _ = listen(f"http://{web.host}/live")
    assert now - start == pytest.approx(expected, abs=2)


def test_a_default_rendition_may_lie_in_the_variant(web, tmp_path):
    segments(tmp_path, "a", seconds=4)
    media = '#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="g",NAME="{}",DEFAULT={}\n'
    variant = '#EXT-X-STREAM-INF:BANDWIDTH=9,AUDIO="g"\na.m3u8\n'
    welsh, english = media.format("cy", 'NO,URI="cy.m3u8"'), media.format("en", "YES")
    web.answers["/master"] = in_turn(f"#EXTM3U\n{welsh}{english}{variant}")
    assert lengths(f"http://{web.host}/master") == [4]
    assert "/cy.m3u8" not in dict(web.requests)
