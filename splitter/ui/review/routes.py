"""The web application, which is the same for the desktop and for the lasting service."""

import math
from http import HTTPStatus
from pathlib import Path
from typing import Any

from flask import Blueprint, Flask, Response, abort, g, jsonify, request, send_from_directory
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException

from splitter.ui.review.actions import ACTIONS, Action, Body
from splitter.ui.review.messages import for_staff
from splitter.ui.review.playback import LONGEST_EXCERPT_SECONDS
from splitter.ui.review.review import Review
from splitter.values.errors import SplitterError
from splitter.values.intervals import Interval

LARGEST_REQUEST_BYTES = 2**22
_PAGE = Path(__file__).with_name("page")
_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}  # not Windows' own
_POLICY = "default-src 'self'; img-src data:; media-src blob:; frame-ancestors 'none'"
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def application(review: Review) -> Flask:
    """It lets anybody in, until it is given a gate. All its addresses are relative."""
    app = Flask(__name__, static_folder=None)
    app.url_map.merge_slashes = False
    app.after_request(_with_headers)
    for kind in (SplitterError, FileNotFoundError, HTTPException):
        app.register_error_handler(kind, _refusal)
    app.register_blueprint(_show_routes(review), url_prefix="/<key>" if review.inbox else None)
    if inbox := review.inbox:
        app.add_url_rule("/", "page", lambda: _file("inbox.html"))
        app.add_url_rule("/inbox", "inbox", review.listing)
        app.add_url_rule("/status", "status", lambda: jsonify(inbox.week.status()))
        app.add_url_rule("/again", "again", inbox.week.try_again, methods=["POST"])
        app.add_url_rule(
            "/search", "search", lambda: inbox.search(request.args["q"][:200], *_filters())
        )
        app.add_url_rule("/<name>", "file", _file)
    return app


def _filters() -> list[str]:
    return [request.args.get(name, "") for name in ("from", "to", "programme")]


def _show_routes(review: Review) -> Blueprint:
    """In an inbox, all that concerns one show lies under its key."""
    routes = Blueprint("show", __name__)

    @routes.url_value_preprocessor
    def note_key(_endpoint: str | None, values: dict[str, Any] | None) -> None:
        g.key = (values or {}).pop("key", "")

    def path() -> Path:
        return review.inbox.path_of(g.key) if review.inbox else review.place

    @routes.get("/audio")
    def audio() -> Response:
        start, end = _seconds("start", "end")
        if end > start + LONGEST_EXCERPT_SECONDS:
            abort(HTTPStatus.BAD_REQUEST, f"Ask for {LONGEST_EXCERPT_SECONDS} s at a time.")
        samples = review.playbacks.of(path()).audio(start, end, cleaned="cleaned" in request.args)
        return Response(samples, mimetype="application/octet-stream")

    @routes.get("/pauses")
    def pauses() -> dict[str, Any]:
        first, last = Interval(*_seconds("start", "first")), Interval(*_seconds("last", "end"))
        return review.round_words(path(), first, last)

    @routes.post(f"/<any({', '.join(ACTIONS)}):name>")
    def act(name: str) -> dict[str, Any]:
        saving = review.start(_action(review, name, path(), request.get_json(force=True)))
        return review.view(path(), is_row="row" in request.args) | {"saving": saving.to_json()}

    def doubt() -> Response:
        return Response(review.doubt(path(), *_seconds("start", "end")), mimetype="audio/wav")

    routes.add_url_rule("/", "page", lambda: _file("index.html"))
    routes.add_url_rule("/show", "show", lambda: review.show(path()))
    routes.add_url_rule("/row", "row", lambda: review.view(path(), is_row=True))
    routes.add_url_rule("/state", "state", lambda: review.state(path(), request.args.get("saving")))
    routes.add_url_rule("/doubt", "doubt", doubt)
    routes.add_url_rule("/<name>", "file", _file)
    return routes


def _action(review: Review, name: str, path: Path, body: Body) -> Action:
    try:
        return review.read(name, path, body)
    except (ValueError, LookupError, TypeError, AttributeError, OverflowError):
        abort(HTTPStatus.BAD_REQUEST)


def _seconds(one: str, other: str) -> tuple[float, float]:
    start, end = (request.args.get(name, math.nan, float) for name in (one, other))
    if not 0 <= start <= end < math.inf:
        abort(HTTPStatus.BAD_REQUEST, f"{one} and {other} must be seconds, in that order.")
    return start, end


def _file(name: str) -> Response:
    kind = _TYPES.get(Path(name).suffix) or abort(HTTPStatus.NOT_FOUND)
    return send_from_directory(_PAGE, name, mimetype=kind)


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    return response


def _refusal(error: Exception) -> ResponseReturnValue:
    if isinstance(error, SplitterError):
        return {"error": for_staff(str(error))}, HTTPStatus.CONFLICT
    if isinstance(error, HTTPException):
        return {"error": error.description}, error.code or HTTPStatus.BAD_REQUEST
    return {"error": HTTPStatus.NOT_FOUND.phrase}, HTTPStatus.NOT_FOUND
