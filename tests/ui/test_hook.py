import json

import pytest

from tests.support import RATE, assert_cuts, decode, music, programme, run, talk, write


def ask(request):
    done = run("hook", input=request if isinstance(request, str) else json.dumps(request))
    assert done.stderr == ""
    return done.returncode, json.loads(done.stdout)


def test_a_request_is_answered_with_the_result(show, out):
    status, answer = ask({"source": str(show), "out": str(out), "settings": {"min-segment": 5}})
    assert (status, answer["status"]) == (0, "done")
    assert_cuts(answer["segments"])


@pytest.mark.parametrize(
    ("request_", "status", "words"),
    [
        ("{", 2, "not JSON"),
        ({"source": 1, "out": "b"}, 2, '"source"'),
        (
            {"source": "a", "out": "b", "settings": {"min-segmnet": 5}},
            2,
            "Did you mean min-segment?",
        ),
        ({"source": "a", "out": "b", "cut": [{"start": 2, "end": 1}]}, 2, '"cut" must be a list'),
        ({"source": "a", "out": "b", "keep": "all"}, 2, '"keep" must be a list'),
        ({"check": True, "settings": {"transcribe": True, "model": "/absent"}}, 1, "/absent: "),
        ({"source": "absent.mp3", "out": "b"}, 1, "absent.mp3"),
    ],
)
def test_a_failure_is_json_too(request_, status, words):
    code, answer = ask(request_)
    assert (code, answer["status"], words in answer["error"]) == (status, "failed", True)


def test_lost_talk_is_listed_and_can_be_kept_and_any_stretch_cut(show, out, tmp_path):
    request = {"source": str(show), "out": str(out), "settings": {"min-segment": 10}}
    (lost,) = ask(request | {"excerpts": str(tmp_path / "private")})[1]["lost"]
    assert len(decode(lost["excerpt"])) / RATE == pytest.approx(9, abs=0.5)
    stretch = {"start": 12, "end": 14}
    _, answer = ask(request := request | {"keep": [lost], "cut": [stretch]})
    assert_cuts(answer["segments"])
    assert (answer["segments"][0]["holes"], answer["lost"]) == ([stretch], [])
    record = (out / ".splitter-decisions").read_text()
    assert ask(request)[1]["segments"] == answer["segments"]
    assert (out / ".splitter-decisions").read_text() == record
    _, answer = ask(request | {"keep": [lost, stretch], "cut": []})
    assert [segment["holes"] for segment in answer["segments"]] == [[], []]


@pytest.mark.slow
@pytest.mark.parametrize(("before", "after"), [(0, 0), (0.5, 0.5), (-1, 1)])
def test_what_is_kept_of_a_hole_is_heard_and_the_rest_is_not(tmp_path, out, before, after):
    audio = programme(music(6), talk(9), music(3, 1), talk(9, 1), music(6, 2))
    request = {"source": str(write(tmp_path / "sting.mp3", audio)), "out": str(out)}
    (segment,) = ask(request)[1]["segments"]
    (hole,), was = segment["holes"], len(decode(segment["path"])) / RATE
    keep = {"start": hole["start"] + before, "end": hole["end"] - after}
    now = sum(len(decode(s["path"])) for s in ask(request | {"keep": [keep]})[1]["segments"]) / RATE
    assert now - was == pytest.approx(keep["end"] - max(keep["start"], hole["start"]), abs=0.05)
