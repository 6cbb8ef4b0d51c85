import json

import pytest

from tests.support import assert_cuts, run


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
        ({"source": "absent.mp3", "out": "b"}, 1, "absent.mp3"),
    ],
)
def test_a_failure_is_json_too(request_, status, words):
    code, answer = ask(request_)
    assert (code, answer["status"], words in answer["error"]) == (status, "failed", True)
