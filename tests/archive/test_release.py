from dataclasses import replace

import pytest
from mutagen.mp3 import MP3

import splitter
from splitter.ui.review.review import Review
from tests.support import (
    RATE,
    SHORT,
    SHORT_FLAGS,
    SHOW_TALK,
    assert_cuts,
    assert_holds,
    assert_one_line,
    contents,
    decode,
    music,
    offered,
    programme,
    public_files,
    publish,
    reports,
    run,
    say,
    short_show,
    talk,
    write,
)

JOINED = replace(SHORT, join=True)


def open_to_all(out):
    return {
        n: data for n, data in contents(out).items() if not n.startswith(".splitter-withdrawn/")
    }


def public(out):
    return {name: data for name, data in contents(out).items() if not name.startswith(".")}


def test_a_withdrawn_segment_leaves_no_trace_even_without_the_recording(show, out):
    result, whole = splitter.split(show, out, JOINED), decode(show, 8000)
    say(result.manifest, "slanderous")
    publish(out)
    before, episode = offered(out), out / "show-episode-2.mp3"
    show.unlink()
    assert run("withdraw", out / "show-01.mp3", "--quiet").returncode == 0
    assert sorted(path.name for path in out.glob("*.mp3")) == ["show-02.mp3", episode.name]
    assert_holds(episode, whole, result.segments[1].start, result.segments[1].end)
    assert not [name for name, data in open_to_all(out).items() if b"slanderous" in data]
    assert f'length="{episode.stat().st_size}"' in (out / "feed.xml").read_text()
    assert offered(out) == dict.fromkeys(before, episode.name)


@pytest.mark.slow
def test_only_undo_brings_it_back(show, out):
    splitter.split(show, out, SHORT)
    publish(out)
    before = offered(out)
    run("withdraw", out / "show-01.mp3")
    assert [*offered(out).values()] == ["show-02.mp3"]
    for flags in ([], ["--force", "--redetect"], ["--detector", "channel-diff", "--join"]):
        assert_cuts(reports(show, out, *flags)[0]["segments"], SHOW_TALK[1:], within=1)
    reports(show, out)
    assert run("withdraw", "--undo", out / "show-01.mp3").returncode == 0
    assert offered(out) == before
    assert MP3(out / "show-01.mp3").info.length == pytest.approx(11.8, abs=0.6)


def test_a_whole_show_is_withdrawn_by_its_manifest(show, out):
    splitter.split(show, out, JOINED)
    assert run("withdraw", out / "show.json").returncode == 0
    assert splitter.split(show, out, replace(JOINED, keep="music"), force=True).segments == ()
    assert [*public(out)] == ["show.json"]
    assert_one_line(run("withdraw", show), 1, "show.mp3", "neither a segment nor a manifest")
    assert show.exists()


def test_deleting_an_mp3_is_explained(show, out):
    splitter.split(show, out, SHORT).segments[0].path.unlink()
    assert_one_line(publish(out), 0, "show-01.mp3", "splitter withdraw")
    assert [*offered(out).values()] == ["show-02.mp3"]
    assert_one_line(run(show, out, *SHORT_FLAGS), 0, "made again", "splitter withdraw")


def test_a_held_show_is_hidden_and_reported_once_until_it_is_approved(show, out):
    flags = [*SHORT_FLAGS, "--hold", "all", "--quiet"]
    assert_one_line(run(show, out, *flags), 0, "splitter approve")
    assert run(show, out, *flags).stderr == ""
    assert reports(show, out, "--force")[0]["held"]
    assert [*public(out)] == ["show.json"]
    publish(out)
    assert offered(out) == {}
    assert run("approve", out / "show.json").returncode == 0
    assert sorted(offered(out).values()) == ["show-01.mp3", "show-02.mp3"]
    assert not (out / ".splitter-held").exists()
    assert not reports(show, out, "--hold", "all", "--force")[0]["held"]


def test_only_a_show_with_doubts_is_held_for_them(other, tmp_path, out):
    sting = write(tmp_path / "sting.flac", programme(talk(8), music(3), talk(8, 1)))
    settings = replace(SHORT, hold="doubtful", strict=False)
    results = [splitter.split(file, out, settings) for file in (other, sting)]
    assert [result.held for result in results] == [False, True]


@pytest.mark.slow
@pytest.mark.parametrize("hold", ["all", "none"])
def test_a_filled_hole_holds_an_approved_show_again(tmp_path, out, hold):
    sting = write(tmp_path / "sting.flac", programme(talk(8), music(3), talk(8, 1)))
    first = splitter.split(sting, out, replace(SHORT, hold="all", strict=True))
    assert first.segments[0].holes
    assert run("approve", first.manifest).returncode == 0
    assert not splitter.split(sting, out, replace(SHORT, strict=True, mono=True)).held
    assert splitter.split(sting, out, replace(SHORT, hold=hold, strict=False)).held
    assert public_files(out) == []


@pytest.mark.slow
def test_talk_that_arrives_while_a_person_listens_is_not_approved(tmp_path, out):
    file, held = write(tmp_path / "show.wav", short_show()[: 26 * RATE]), replace(SHORT, hold="all")
    manifest = splitter.split(file, out, held).manifest
    with Review(out, None) as review:
        (row,) = review.listing()["shows"]
        splitter.split(write(file, short_show()), out, held)
        for request in ({"sound": row["sound"]}, {}):
            with pytest.raises(splitter.OutputError, match="changed meanwhile"):
                review.start(review.read("approve", manifest, request))
        assert public_files(out) == []
        review.start(
            review.read("approve", manifest, {"sound": review.listing()["shows"][0]["sound"]})
        )
    assert len(public_files(out)) == 2


def test_talk_that_was_withdrawn_unheard_is_held_when_it_comes_back(show, out):
    result = splitter.split(show, out, replace(SHORT, hold="all"))
    run("withdraw", result.segments[0].path)
    run("approve", result.manifest)
    assert_one_line(run("withdraw", "--undo", out / "show-01.mp3"), 0, "It is held")
    assert public_files(out) == []


def test_publish_does_not_take_a_manifests_word_for_an_approval(show, out):
    manifest = splitter.split(show, out, replace(SHORT, hold="all")).manifest
    manifest.write_text(manifest.read_text().replace('"held": true', '"held": false'))
    assert "show.json: left out, as nobody has approved" in publish(out).stderr
    assert offered(out) == {}
