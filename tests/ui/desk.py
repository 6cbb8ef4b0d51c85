"""What the tests of the review pages share."""

import json
from contextlib import closing, contextmanager
from urllib.parse import urlsplit

import requests

from splitter.ui.review.server import serving

PASSWORD = "only for this test"
MARKUP = "<img src=x onerror=alert(1)>"


@contextmanager
def serving_to(page, target):
    """The tab closes before the server does, or a request that is on its way would fail."""
    with serving(target) as address, closing(page):
        yield address


def x_of(page, seconds, duration=47.2):
    box = page.locator("#timeline").bounding_box()
    return box["x"] + box["width"] * seconds / duration, box["y"] + 80


def save(page, manifest):
    page.click("#save")
    page.get_by_text("Saved.").wait_for()
    return json.loads(manifest.read_text())["segments"]


def visitor(address=None, name=None, password=PASSWORD):
    """A client that is no browser. With a name, it has tried to sign in."""
    session = requests.Session()
    session.trust_env = False
    if name:
        form = {"name": name, "password": password}
        session.answer = session.post(f"{address}sign-in", form, allow_redirects=False)
    return session


def sign_in(page, address, name):
    page.goto(address)
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()
    page.wait_for_url(lambda url: not urlsplit(url).path.endswith("sign-in"))
