"""Who is let in: on the desktop whoever has the address, and in the service whoever signs in."""

import hashlib
import math
import os
import re
import secrets
from http import HTTPStatus
from pathlib import Path
from urllib.parse import urlsplit

from flask import Flask, Response, abort, make_response, redirect, render_template, request
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import Forbidden
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from splitter.archive.decision import signed_in
from splitter.ui.review.sign_ins import SignIns

_THIS_MACHINE = ("127.0.0.1", "localhost", "::1")
_KNOWN_SECONDS = 365 * 24 * 3600  # the session in the cookie ends long before
_KEY = re.compile("[0-9a-f]{16}/")


def behind_token(app: Flask) -> tuple[DispatcherMiddleware, str]:
    """The application under a secret path, and that path."""

    @app.before_request
    def check() -> None:
        # Against DNS rebinding. Any port will do, as an SSH tunnel may have another.
        if urlsplit(f"//{request.host}").hostname not in _THIS_MACHINE:
            abort(HTTPStatus.FORBIDDEN, "Open it as 127.0.0.1. For other desks, use --listen.")
        _refuse_other_sites()

    path = f"/{secrets.token_urlsafe(24)}"
    stale = Forbidden("Use the address that splitter review has printed. It is new at each start.")
    return DispatcherMiddleware(stale, {path: app}), f"{path}/"


def _refuse_other_sites() -> None:
    """A browser says where a request comes from, and no page can make it lie."""
    site, origin = request.headers.get("Sec-Fetch-Site"), request.headers.get("Origin")
    is_ours = (
        site == "same-origin" if site else not origin or urlsplit(origin).netloc == request.host
    )
    if request.method not in ("GET", "HEAD") and not is_ours:
        abort(HTTPStatus.FORBIDDEN, "That came from another site, or a proxy has changed its Host.")


class StaffGate:
    """Nothing but the sign-in page is served to somebody who has not signed in."""

    def __init__(self, app: Flask, archive: Path) -> None:
        self._sign_ins = SignIns(archive)
        # Cookies know no ports, and one machine may serve two archives.
        self._cookie = "splitter-" + hashlib.sha256(os.fsencode(archive.resolve())).hexdigest()[:8]
        app.before_request(self._check)
        app.add_url_rule("/sign-in", "sign_in", self._sign_in, methods=["GET", "POST"])
        app.add_url_rule("/sign-out", "sign_out", self._sign_out, methods=["POST"])

    def _check(self) -> ResponseReturnValue | None:
        signed_in.set(who := self._sign_ins.who(request.cookies.get(self._cookie, "")))
        _refuse_other_sites()
        if request.endpoint == "sign_in":
            return None
        if not who and request.method == "GET" and request.path == "/":
            return redirect("sign-in", HTTPStatus.SEE_OTHER)
        if not who and request.method == "GET" and _KEY.fullmatch(request.path[1:]):
            return redirect(f"../sign-in?next={request.path[1:]}", HTTPStatus.SEE_OTHER)
        if not who:
            abort(
                HTTPStatus.UNAUTHORIZED,
                "You are signed out. Sign in in another tab, and go on here.",
            )
        if request.method == "POST" and not request.is_json:  # which no other site's form can send
            abort(HTTPStatus.FORBIDDEN, "Only JSON is accepted.")
        return None

    def _sign_in(self) -> ResponseReturnValue:
        if request.method != "POST":
            return _form(HTTPStatus.OK)
        name, password = request.form.get("name", ""), request.form.get("password", "")
        token, wait = self._sign_ins.sign_in(
            name, password, request.remote_addr or "", request.cookies.get(self._cookie, "")
        )
        if wait:
            refusal = _form(
                HTTPStatus.TOO_MANY_REQUESTS, f"Too many tries. Wait {math.ceil(wait)} s."
            )
            refusal.retry_after = math.ceil(wait)
            return refusal
        if not token:
            return _form(HTTPStatus.UNAUTHORIZED, "The name or the password is wrong.")
        place = request.args.get("next", "")
        response = redirect(place if _KEY.fullmatch(place) else "./", HTTPStatus.SEE_OTHER)
        # With no path, the browser takes that of this page, whatever a proxy has put before it.
        response.set_cookie(
            self._cookie,
            token,
            max_age=_KNOWN_SECONDS,
            path=None,
            secure=request.is_secure or request.headers.get("Origin", "").startswith("https:"),
            httponly=True,
            samesite="Lax",
        )
        return response

    def _sign_out(self) -> ResponseReturnValue:
        self._sign_ins.sign_out(request.cookies[self._cookie])
        return {}


def _form(status: HTTPStatus, error: str = "") -> Response:
    nonce, name = secrets.token_urlsafe(16), request.form.get("name", "")[:64]
    response = make_response(
        render_template("sign-in.html", nonce=nonce, name=name, error=error), status
    )
    response.headers["Content-Security-Policy"] = (
        f"default-src 'none'; style-src 'nonce-{nonce}'; img-src data:; form-action 'self'; "
        "frame-ancestors 'none'"
    )
    return response
