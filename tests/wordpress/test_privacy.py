"""A file can be reached only while a published post holds it."""

import html
import re
import shutil
from pathlib import Path

import pytest

from tests.wordpress.editor import open_editor, play, quick_edit

pytestmark = pytest.mark.slow
UPDATE = "return wp_update_post($in);"


def reachable(site, addresses):
    return [site.get(each).status_code == 200 for each in addresses]


def assert_hidden(site):
    """From a visitor: each attachment's file, page and REST entry."""
    assert site.public_audio() == []
    assert site.get("/?rest_route=/wp/v2/media").json() == []
    for each in site.posts("attachment"):
        entry, page = f"/?rest_route=/wp/v2/media/{each['ID']}", f"/?attachment_id={each['ID']}"
        url = site.php("return wp_get_attachment_url($in['id']);", id=each["ID"])
        embed = f"/?rest_route=/oembed/1.0/embed&url={site.url}{page}"
        assert reachable(site, [each["guid"], url, entry, page, embed]) == [False] * 5


def test_files_come_out_and_go_back_by_every_route(admin, site, show):
    _, post = site.split(show)
    addresses, sounds = site.addresses(post), {f.read_bytes() for f in site.unpublished_audio()}
    assert_hidden(site)

    def on_schedule():
        assert site.save(post, status="future", date="2999-01-01T00:00:00").ok
        assert site.public_audio() == []
        site.php(
            """global $wpdb;
            $past = ['post_date' => '2020-01-01', 'post_date_gmt' => '2020-01-01'];
            $wpdb->update($wpdb->posts, $past, ['ID' => $in['id']]);
            clean_post_cache($in['id']);
            do_action('publish_future_post', $in['id']);""",
            id=post,
        )

    def in_the_editor():
        open_editor(admin, site, post)
        admin.evaluate("wp.data.dispatch('core/editor').editPost({ status: 'publish' })")
        admin.evaluate("wp.data.dispatch('core/editor').savePost()")

    routes = [
        (in_the_editor, lambda: site.save(post, status="private")),
        (lambda: site.save(post, status="publish"), lambda: site.save(post, password="x")),
        (lambda: site.save(post, password=""), lambda: quick_edit(admin, site, post, "draft")),
        (on_schedule, lambda: site.php(UPDATE, ID=post, post_status="pending")),
        (
            lambda: quick_edit(admin, site, post, "publish"),
            lambda: site.php("wp_trash_post($in['id']);", id=post),
        ),
        (
            lambda: site.php(UPDATE, ID=post, post_status="publish"),  # as WP-CLI does
            lambda: site.php("wp_delete_post($in['id'], true);", id=post),
        ),
    ]
    for publish, retract in routes:
        publish()
        assert site.addresses(post) == addresses
        assert {site.get(each).content for each in addresses} == sounds
        assert [each["url"] for each in site.enclosures()] == addresses[:1]
        assert len(site.get("/?rest_route=/wp/v2/media").json()) == 3  # and not the recording
        assert site.unpublished_audio() == []
        retract()
        assert {file.read_bytes() for file in site.unpublished_audio()} == sounds
        assert_hidden(site)


def test_a_private_file_is_heard_by_those_who_may_read_its_post(page, site, other):
    _, post = site.split(other)
    (address,) = re.findall(r'src="([^"]+)"', site.save(post).json()["content"]["raw"])
    allowed = [site.get(address, role).ok for role in ("editor", "author", "subscriber", None)]
    assert allowed == [True, False, False, False]
    part = site.login("editor").get(address, headers={"Range": "bytes=0-2"})
    assert (part.content, "no-cache" in part.headers["Cache-Control"]) == (b"ID3", True)

    site.save(post, status="publish", password="sesame")
    page.goto(f"{site.url}/?p={post}")
    assert not page.request.get(address).ok
    page.fill("[name=post_password]", "sesame")
    page.keyboard.press("Enter")
    assert play(page.locator("audio")) > 5
    assert site.public_audio() == []


def test_an_author_finds_and_hears_their_own_show(site, other):
    show, post = site.split(other, role="author")
    assert "Open the post" in site.row(show, site.login("author"))
    preview = site.get(f"/?p={post}&preview=true", "author").text
    assert site.get(html.unescape(re.search(r'<audio[^>]* src="([^"]+)', preview)[1]), "author").ok
    theirs = site.upload(other, "uncut.mp3").json()["id"]
    assert f'"post-{theirs}"' not in site.get("/wp-admin/upload.php?mode=list", "author").text


def test_a_file_is_public_while_any_published_post_holds_it(site, show):
    _, post = site.split(show)
    whole, first, second = addresses = site.addresses(post)

    def write_post(role, content="", **more):
        author = site.php("return get_user_by('login', $in['role'])->ID;", role=role)
        fields = {"post_title": "a", "post_status": "publish", "post_author": author}
        return site.php("return wp_insert_post($in);", post_content=content, **fields, **more)

    write_post("author", f'<audio src="{whole}">')  # who may not publish it
    assert reachable(site, addresses) == [False, False, False]
    page = write_post("editor", f'<audio src="{first}">', post_type="page")
    write_post("editor", meta_input={"audio_file": second})
    assert reachable(site, addresses) == [False, True, True]
    site.php(UPDATE, ID=page, post_content="Gone")
    assert reachable(site, addresses) == [False, False, True]


def test_a_player_that_is_removed_takes_its_file_out_of_the_feed(site, other):
    site.configure(publish=True)
    _, post = site.split(other)
    content = site.post(post)["post_content"]
    site.save(post, content="Nothing")
    assert (site.public_audio(), site.enclosures()) == ([], [])
    site.save(post, content=content)
    assert reachable(site, [each["url"] for each in site.enclosures()]) == [True]


def test_no_upload_takes_the_address_of_a_private_file(site, other):
    _, post = site.split(other)
    (address,), (file,) = site.addresses(post), site.unpublished_audio()
    sound, theirs = file.read_bytes(), site.upload(other, Path(address).name).json()["source_url"]
    site.save(post, status="publish")
    assert (site.get(address).content, site.get(theirs).content) == (sound, other.read_bytes())


def test_a_missing_private_folder_leaks_and_loses_nothing(site, other):
    site.configure(publish=True)
    _, post = site.split(other)
    (address,) = site.addresses(post)
    sound, away = site.get(address).content, site.private.rename(site.folder / "away")
    site.save(post, status="draft")
    assert (site.get(address).ok, site.private.exists()) == (False, False)
    away.rename(site.private)
    site.php("do_action('radio_splitter_sweep');")
    assert [file.read_bytes() for file in site.unpublished_audio()] == [sound]

    site.private.rename(away)
    site.save(post, status="publish")
    assert "disk mounted?" in site.get("/wp-admin/edit.php", "editor").text
    away.rename(site.private)
    site.php("do_action('radio_splitter_retry');")
    assert site.get(address).content == sound
    assert "disk mounted?" not in site.get("/wp-admin/edit.php", "editor").text


def test_a_restored_backup_of_the_uploads_is_put_right(site, other, tmp_path):
    site.configure(publish=True)
    _, post = site.split(other)
    (file,) = site.public_audio()
    shutil.copy(file, tmp_path / "backup")
    site.save(post, status="draft")
    shutil.copy(tmp_path / "backup", file)
    site.php("do_action('radio_splitter_sweep');")
    assert_hidden(site)

    file.write_bytes(b"somebody's own")
    site.save(post, status="publish")
    assert "Another file has taken its place" in site.get("/wp-admin/edit.php", "editor").text
    site.save(post, status="draft")
    assert (file.read_bytes(), len(site.unpublished_audio())) == (b"somebody's own", 1)
    file.unlink()


def test_trying_again_with_the_post_in_the_trash_makes_no_second_post(site, show):
    recording, post = site.split(show)
    site.save(post, content=site.post(post)["post_content"] + "<p>Our own words</p>")
    site.php("wp_trash_post($in['id']);", id=post)
    site.configure(min_segment=10)
    editor = site.login("editor")
    editor.get(site.split_link(recording, editor))
    assert site.finish(recording) == "done"
    site.php("wp_untrash_post($in['id']);", id=post)
    (only,) = site.posts()
    assert (only["ID"], "Our own words" in only["post_content"]) == (post, True)
    site.save(post, status="publish")
    assert (reachable(site, site.addresses(post)), len(site.public_audio())) == ([True], 1)
