"""WordPress as an editor and a listener use it."""

import json
import re

from tests.support import RATE, decode, wait_for
from tests.wordpress.site import PASSWORD


def log_in(page, site, role):
    page.context.request.post(
        f"{site.url}/wp-login.php", form={"log": role, "pwd": PASSWORD}, max_redirects=0
    )


def open_editor(page, site, post):
    """Gives where its blocks are, which a newer WordPress has in a frame."""
    page.goto(f"{site.url}/wp-admin/post.php?post={post}&action=edit")
    page.wait_for_function("window.wp?.data?.select('core/block-editor').getBlocks().length")
    page.evaluate("wp.data.dispatch('core/preferences').set('core/edit-post', 'welcomeGuide', 0)")
    frame = page.locator("iframe[name=editor-canvas]")
    frame.or_(page.locator(".is-root-container")).first.wait_for()
    return frame.content_frame if frame.count() else page


def play(player):
    """Gives its length."""
    player.evaluate("audio => audio.play()")
    wait_for(lambda: player.evaluate("audio => audio.currentTime > 0.2"), 20)
    return player.evaluate("audio => (audio.pause(), audio.duration)")


def quick_edit(page, site, post, status):
    page.goto(f"{site.url}/wp-admin/edit.php")
    page.hover(f"#post-{post}")
    page.click(f"#post-{post} .editinline")
    page.select_option(f"#edit-{post} [name=_status]", status)
    with page.expect_response("**/admin-ajax.php"):
        page.click(f"#edit-{post} .save")


def open_box(page):
    """A newer WordPress folds away all that is below the post."""
    page.evaluate(
        "wp.data.dispatch('core/preferences').set('core/edit-post', 'metaBoxesMainIsOpen', true)"
    )
    return page.locator("#radio-splitter-doubts")


class Box:
    """As one person's page has it."""

    def __init__(self, site, post, role="editor"):
        self.site, self.session = site, site.login(role)
        screen = self.session.get(f"{site.url}/wp-admin/post.php?post={post}&action=edit").text
        self.facts = json.loads(re.search(r"radioSplitterDoubts = (.*);", screen)[1])
        self.keys = [*dict.fromkeys(re.findall(r'data-key="([^"]+)"', self.facts["html"]))]

    def send(self, **fields):
        fields |= {key: self.facts[key] for key in ("action", "post", "nonce")}
        return self.session.post(self.facts["url"], fields)

    def answer(self, it, was=""):
        return self.send(key=self.keys[0], was=was, **{"is": it}).json()


def seconds_in_feed(site, folder):
    (enclosure,) = site.enclosures()
    (file := folder / "heard.mp3").write_bytes(site.get(enclosure["url"]).content)
    assert file.stat().st_size == enclosure["file_size"]
    return len(decode(file)) / RATE
