import html
import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from unicodedata import normalize

import numpy as np
import pytest

from tests.support import (
    DEMO,
    RATE,
    decode,
    music,
    needs_whisper,
    photograph,
    programme,
    talk,
    wait_for,
    write,
)
from tests.wordpress.editor import open_editor, play
from tests.wordpress.site import free_port

pytestmark = pytest.mark.slow
SETTINGS = "/wp-admin/options-general.php?page=radio-splitter"


def findings(admin, site):
    admin.goto(f"{site.url}/wp-admin/plugins.php")
    admin.locator("[data-plugin^=radio-splitter]").get_by_role("link", name="Settings").click()
    admin.get_by_role("button", name="Test the set-up").click()
    admin.get_by_text("upload limit").wait_for()
    return " ".join(admin.locator(".notice-error").all_inner_texts())


def test_from_the_upload_screen_to_a_post_that_plays(admin, site):
    admin.goto(f"{site.url}/wp-admin/media-new.php")
    assert "“uncut” in its file name" in admin.inner_text("#file-form")
    photograph(admin, "wordpress-upload", clip={"x": 0, "y": 0, "width": 1200, "height": 400})
    file = {"name": "breakfast-uncut.mp3", "mimeType": "audio/mpeg", "buffer": DEMO.read_bytes()}
    admin.set_input_files(".moxie-shim input", file)
    admin.locator("#media-items a.edit-attachment").wait_for()
    (show,) = site.posts("attachment")
    assert ("Queued" in site.row(show["ID"]), site.public_audio(), site.jobs()) == (True, [], [])

    assert site.finish(show["ID"]) == "done"
    (post,) = site.posts()
    assert (post["post_status"], post["post_title"]) == ("draft", "The Breakfast Show")
    assert [part["post_parent"] for part in site.posts("attachment")[1:]] == [post["ID"]] * 3
    assert site.get(show["guid"]).status_code == 404
    assert site.recordings() == [DEMO.read_bytes()]

    admin.goto(f"{site.url}/wp-admin/upload.php?mode=list&orderby=ID&order=asc")
    photograph(admin, "wordpress-library", clip={"x": 0, "y": 0, "width": 1200, "height": 500})
    admin.get_by_text("Open the post").click()
    admin.wait_for_url(f"**post={post['ID']}*")
    blocks = open_editor(admin, site, post["ID"])
    assert play(blocks.locator("[data-type='core/audio'] audio").nth(1)) == pytest.approx(27, abs=1)
    assert blocks.locator(".block-editor-warning").count() == 0
    admin.goto(f"{site.url}/?p={post['ID']}&preview=true")
    assert play(admin.locator("audio").nth(1)) == pytest.approx(27, abs=1)
    assert site.public_audio() == []


@pytest.mark.parametrize("multipart", [False, True])
def test_a_rest_upload_is_published_with_one_true_enclosure(site, show, multipart):
    site.configure(publish=True)
    media = site.upload(show, "UNCUT-monday.mp3", multipart=multipart).json()
    assert site.finish(media["id"]) == "done"
    (enclosure,) = site.enclosures()
    assert enclosure["url"].endswith("monday-episode.mp3")
    assert len(site.get(enclosure["url"]).content) == enclosure["file_size"]

    public = site.get(f"/?rest_route=/wp/v2/media/{media['id']}")
    assert (public.status_code, site.private.name in str(media)) == (401, False)
    for address in (media["source_url"], media["guid"]["raw"]):
        assert site.get(address).status_code >= 400
    assert show.read_bytes() not in [path.read_bytes() for path in site.public_audio()]


def test_a_transcript_is_found_by_search_and_its_keywords_are_tags(site):
    site.configure(publish=True, transcribe=True, model=needs_whisper())
    assert site.finish(site.upload(DEMO, "uncut.mp3").json()["id"]) == "done"
    (found,) = site.get("/?rest_route=/wp/v2/posts&search=tomatoes").json()
    tags = site.get(f"/?rest_route=/wp/v2/tags&post={found['id']}").json()
    assert len(tags) > 3
    assert all(tag["name"].lower() in found["content"]["rendered"].lower() for tag in tags)


def test_other_audio_is_left_alone_until_an_editor_asks(admin, site, show, other):
    first, second = (site.upload(f, f"jingle-{f.name}").json() for f in (show, other))
    site.cron()
    assert (site.state(first["id"]), site.get(first["source_url"]).status_code) == ("", 200)
    admin.goto(f"{site.url}/wp-admin/upload.php?mode=list")
    admin.hover(f"#post-{first['id']}")
    with admin.expect_navigation():
        admin.locator(f"#post-{first['id']}").get_by_text("Split this show").click()
    admin.check("#cb-select-all-1")
    admin.select_option("#bulk-action-selector-top", label="Split this show")
    with admin.expect_navigation():
        admin.click("#doaction")
    for media in (first, second):
        assert site.get(media["source_url"]).status_code == 404
        assert site.finish(media["id"]) == "done"
    assert len(site.posts()) == 2


def test_our_own_segments_are_never_shows(site, other):
    site.configure(rule="all")
    assert site.finish(site.upload(other, "monday.mp3").json()["id"]) == "done"
    _, part = site.posts("attachment")
    assert site.state(part["ID"]) == ""
    assert "Split this show" not in site.row(part["ID"])


def test_a_corrupt_upload_fails_with_the_reason_and_is_kept(site, tmp_path):
    site.configure(delete=True)
    corrupt = tmp_path / "corrupt"
    corrupt.write_bytes(b"\0" * 9 + np.random.default_rng(1).bytes(900))
    show = site.upload(corrupt, "uncut.mp3").json()["id"]
    assert site.finish(show) == "failed"
    assert "uncut.mp3: no audio stream found" in site.row(show)
    assert (site.posts(), site.recordings()) == ([], [corrupt.read_bytes()])


def test_a_name_full_of_quotes_and_shell_characters_stays_text(admin, site, other):
    name = "-uncut 'a' \"b\" $(touch hacked) `id`; & [gallery] <b onclick=x> ラジオ.mp3"
    show = site.upload(other, name, multipart=True).json()["id"]
    title = "<img src=x onerror=alert(1)> [gallery] it's \\"
    site.php("""global $wpdb; $wpdb->update($wpdb->posts, ['post_title' => $in['title']],
                ['ID' => $in['id']]);""", title=title, id=show)  # fmt: skip
    assert site.finish(show) == "done"
    admin.goto(f"{site.url}/?p={site.posts()[0]['ID']}&preview=true")
    assert admin.inner_text("h1.wp-block-post-title").replace("\u2019", "'") == title
    assert site.get(admin.get_attribute("audio", "src"), "editor").status_code == 200
    assert site.recordings() == [other.read_bytes()]
    assert not [*site.folder.rglob("hacked"), *filter(os.path.exists, ["/hacked"])]


def test_a_job_killed_halfway_is_noticed_and_retried_without_duplicates(site, long_show):
    show = site.upload(long_show, "uncut.flac").json()["id"]
    site.cron()
    wait_for(lambda: list(site.private.glob("*/talk/.splitter-*/*.part")))
    (job,) = site.jobs()
    job.suspend()
    site.cron()
    assert "Working" in site.row(show)
    job.kill()
    assert site.finish(show) == "failed"
    assert "stopped before it finished" in site.row(show)
    editor = site.login("editor")
    link = site.split_link(show, editor)
    editor.get(link)
    assert site.finish(show) == "done"
    editor.get(link)
    assert (site.state(show), len(site.posts()), len(site.posts("attachment"))) == ("done", 1, 4)


def test_an_import_that_php_did_not_survive_is_carried_on(site, show):
    media = site.upload(show, "uncut.mp3").json()["id"]
    site.cron()
    wait_for(lambda: not site.jobs())
    site.php("""add_filter('wp_insert_post_data', function () { exit('null'); });
                do_action('radio_splitter_turn');""")
    assert (site.state(media), len(site.posts("attachment"))) == ("working", 4)
    assert site.finish(media) == "done"
    assert (len(site.posts()), len(site.posts("attachment"))) == (1, 4)
    assert len(site.unpublished_audio()) == 3


def test_two_uploads_at_once_run_one_at_a_time_however_often_cron_fires(site, show, other):
    with ThreadPoolExecutor(4) as pool:
        shows = [
            answer.json()["id"]
            for answer in pool.map(
                site.upload, (show, other), ["uncut.mp3"] * 2, ("editor", "author")
            )
        ]
        seen = set()
        while (states := sorted(map(site.state, shows))) != ["done", "done"]:
            assert "failed" not in states
            seen.add(tuple(states))
            list(pool.map(site.php, ["do_action('radio_splitter_turn');"] * 3))
            assert len(site.jobs()) <= 1
    assert ("queued", "working") in seen
    assert ("working", "working") not in seen
    assert (len(site.posts()), len(site.posts("attachment"))) == (2, 6)
    assert sorted(site.recordings()) == sorted([show.read_bytes(), other.read_bytes()])


def test_a_user_without_the_capability_or_the_nonce_can_do_nothing(site, other):
    assert site.upload(other, "uncut.mp3", role="subscriber").status_code == 403
    assert site.get(SETTINGS, "editor").status_code == 403
    jingle, editor = site.upload(other, "jingle.mp3").json()["id"], site.login("editor")
    link = site.split_link(jingle, editor)
    assert editor.get(link[:-3]).status_code == 403
    assert site.get(link, "author").status_code == 403
    demote = "get_user_by('login', 'editor')->set_role($in['role']);"
    site.php(demote, role="contributor")
    refused = editor.get(link)  # the nonce is still good
    site.php(demote, role="editor")
    assert (refused.status_code, site.state(jingle)) == (403, "")


def test_only_staff_can_download_the_recording(site, other):
    show, editor = site.upload(other, "uncut.mp3").json()["id"], site.login("editor")
    screen = editor.get(f"{site.url}/wp-admin/post.php?post={show}&action=edit").text
    link = html.unescape(re.search(r'id="attachment_url" value="([^"]+)"', screen)[1])
    assert editor.get(link).content == other.read_bytes()
    assert site.get(link, "subscriber").status_code == 403


def test_a_recording_is_deleted_only_by_the_setting(site, other):
    site.configure(delete=True)
    assert site.finish(site.upload(other, "uncut.mp3").json()["id"]) == "done"
    assert (site.recordings(), len(site.unpublished_audio())) == ([], 1)


def test_a_show_is_refused_if_it_cannot_be_kept_private(site, other):
    site.configure(folder=str(site.root / "private"))
    answer = site.upload(other, "uncut.mp3")
    assert (answer.ok, site.public_audio(), site.posts("attachment")) == (False, [], [])
    assert "is public" in answer.json()["message"]


def test_the_set_up_test_explains_what_is_wrong(admin, site):
    assert findings(admin, site) == ""
    admin.fill("#python", "/opt/splitter/bin/python")
    admin.fill("#folder", "/srv/radio-shows")
    photograph(admin, "wordpress-settings")
    bare = site.folder / "python3"
    bare.symlink_to(os.path.realpath(sys.executable))  # outside its environment
    old = site.folder / "old-python"
    old.write_text("""#!/bin/sh\necho '{"version": "1.0.0"}'""")
    old.chmod(0o755)
    for options, words in (
        ({"python": str(old)}, "1.0.0 is too old. This plugin needs splitter 2.0.0"),
        ({"python": "/nowhere/python"}, "cannot be started"),
        ({"python": str(bare)}, "not installed"),
        ({"transcribe": True, "model": "/nowhere"}, "/nowhere: this model cannot be found"),
        ({"transcribe": True, "model": str(site.root)}, "the model has no config.json"),
        ({"folder": "/proc/private"}, "cannot be written"),
        ({"folder": str(site.root / "wp-content/private")}, "is public"),
    ):
        site.configure(**options)
        assert words in findings(admin, site)


def test_the_set_up_test_explains_a_restricted_php(site):
    port, session = free_port(), site.login("administrator")
    with site.serving(port, disable_functions="proc_open", upload_max_filesize="2M"):
        address = f"http://127.0.0.1:{port}{SETTINGS}"
        nonce = re.search(r'name="_wpnonce" value="(\w+)"', session.get(address).text)[1]
        answer = session.post(address, {"_wpnonce": nonce, "radio_splitter_test": 1}).text
    assert "proc_open" in answer
    assert "limit of 2 MB is too low" in answer


@pytest.mark.parametrize(
    ("restriction", "words"),
    [
        ("disable_functions=proc_close", "Take proc_close out"),
        ("disable_functions=tmpfile,getenv", "Take tmpfile, getenv out"),
        ("open_basedir={site.root}:/usr/share:/var/lib", "Add it to open_basedir"),
    ],
)
def test_the_set_up_test_names_the_restriction(site, restriction, words):
    port, session = free_port(), site.login("administrator")
    with site.serving(port, **dict([restriction.format(site=site).split("=")])):
        address = f"http://127.0.0.1:{port}{SETTINGS}"
        nonce = re.search(r'name="_wpnonce" value="(\w+)"', session.get(address).text)[1]
        assert words in session.post(address, {"_wpnonce": nonce, "radio_splitter_test": 1}).text


def test_the_set_up_test_warns_of_an_offload_plugin(admin, site):
    plugin = site.root / "wp-content/plugins/bucket.php"
    plugin.write_text("<?php\n/* Plugin Name: WP Offload Media Lite */")
    assert findings(admin, site) == ""
    tools = "require_once ABSPATH . 'wp-admin/includes/plugin.php';"
    site.php(f"{tools} return activate_plugin('bucket.php');")
    try:
        assert "Offload Media Lite copies uploads" in findings(admin, site)
    finally:
        site.php(f"{tools} return deactivate_plugins('bucket.php');")


def test_settings_are_saved_but_a_constant_fixes_the_python_path(admin, site):
    def save(python):
        admin.goto(site.url + SETTINGS)
        admin.evaluate("document.getElementById('python').disabled = false")
        admin.fill("#python", python)
        admin.fill("#min_segment", "33")
        with admin.expect_navigation():
            admin.click("#submit")
        return site.php("return get_option('radio_splitter');")

    assert save("/bin/sh")["python"] == sys.executable
    assert save("/opt/a/python3").items() >= {"python": "/opt/a/python3", "min_segment": 33}.items()
    constant = f"<?php define('RADIO_SPLITTER_PYTHON', '{sys.executable}');"
    (site.root / "constants.php").write_text(constant)
    assert save("/opt/b/python3")["python"] == "/opt/a/python3"
    assert findings(admin, site) == ""


def test_beds_are_removed_by_the_setting_which_excludes_keeping_them(admin, site, with_bed):
    def save(box):
        admin.goto(site.url + SETTINGS)
        admin.check(box)
        with admin.expect_navigation():
            admin.click("#submit")
        option = site.php("return get_option('radio_splitter');")
        return option["remove_beds"], option["keep_beds"]

    assert save("#remove_beds") == (True, False)
    assert save("#keep_beds") == (True, False)
    assert admin.get_by_text("but not both").is_visible()
    assert site.finish(site.upload(with_bed.path, "uncut.wav").json()["id"]) == "done"
    assert min(len(decode(file)) for file in site.unpublished_audio()) > 20 * RATE


def test_uninstalling_leaves_the_media_and_the_recordings(site, other):
    site.configure(publish=True)
    assert site.finish(site.upload(other, "uncut.mp3").json()["id"]) == "done"
    option = site.php("""require_once ABSPATH . 'wp-admin/includes/plugin.php';
        uninstall_plugin('radio-splitter/radio-splitter.php');
        return get_option('radio_splitter');""")
    assert (option, len(site.posts()), len(site.public_audio())) == (False, 1, 1)
    assert site.recordings() == [other.read_bytes()]


def test_a_marker_is_found_however_it_is_spelled(site):
    cases = [
        (marker_form(marker), name_form(name), name_form(rest))
        for marker, name, rest in [
            ("intégrale", "Lundi INTÉGRALE", "Lundi"),
            ("intégrale", "integrale-été", "été"),
            ("integrale", "Lundi_intégrale", "Lundi"),
            ("full show", "full-show-monday", "monday"),
            ("full-show", "Monday FullShow", "Monday"),
            ("полный", "Эфир ПОЛНЫЙ", "Эфир"),
            ("ノーカット版 ラジオ", "月曜 ノーカット版_ラジオ", "月曜"),
            ("원본", "방송 원본", "방송"),
            ("[raw]", "a [RAW]", "a"),
            ("원본", "방송 음악", "방송 음악"),
            ("uncut", "Fun Cuts", "Fun Cuts"),
            ("[raw]", "strawberry", "strawberry"),
            ("_raw", "strawberry", "strawberry"),
            ("полный", "польный", "польный"),
        ]
        for marker_form, name_form in product(
            [partial(normalize, f) for f in ("NFC", "NFD")], repeat=2
        )
    ]
    found = site.php(
        """return array_map(function ($case) {
            update_option('radio_splitter', ['marker' => $case[0]]);
            return [RadioSplitter\\Marker::is_in($case[1]), RadioSplitter\\Marker::removed_from($case[1])];
        }, $in['cases']);""",  # noqa: E501
        cases=cases,
    )
    assert found == [[name != rest, rest] for _, name, rest in cases]


def test_an_upload_with_the_marker_in_other_spelling_is_never_public(site, other):
    site.configure(marker="émission intégrale")
    for name in ("ÉMISSION-INTÉGRALE.mp3", normalize("NFD", "émission_intégrale.mp3")):
        assert site.upload(other, name, multipart=True).ok
    assert site.upload(other, "émission-intégrale.mp3").ok  # a header is in Latin-1
    assert (site.public_audio(), len(site.recordings())) == ([], 3)


@pytest.mark.parametrize(
    ("stored", "chosen"),
    [
        ({"min_segment": 20, "remove_beds": False, "keep_beds": False}, {}),
        ({"min_segment": 30, "remove_beds": True}, {"min-segment": 30}),
        ({"remove_beds": False, "keep_beds": True}, {"keep-beds": True, "remove-beds": False}),
        (
            {"format": 2, "min_segment": 20, "remove_beds": False},
            {"min-segment": 20, "remove-beds": False},
        ),
    ],
)
def test_splitter_is_given_only_what_the_site_has_chosen(site, stored, chosen):
    site.configure(**stored)
    asked = site.php(r"return RadioSplitter\Options::for_splitter();")
    assert asked == {"join": True, "station": "Harbour Radio"} | chosen


def test_many_links_are_one_episode_with_chapters(page, site, tmp_path):
    site.configure(publish=True)
    links = (each for n in range(6) for each in (talk(7, n % 2), music(8, n % 3)))
    _, post = site.split(write(tmp_path / "links.mp3", programme(music(8), *links)))
    assert site.save(post, status="publish").ok
    (enclosure,) = site.enclosures()
    assert (site.addresses(post), len(site.public_audio())) == ([enclosure["url"]], 1)
    assert site.public_audio()[0].read_bytes().count(b"CHAP") == 6
    page.goto(f"{site.url}/?p={post}")
    assert len(re.findall(r"0:\d\d Part \d", page.inner_text("main"))) == 6
    page.locator("a[href*='#t=']").nth(3).click()
    page.wait_for_function("document.querySelector('audio').currentTime > 21")
    assert ".mp3" not in page.url


def test_the_editor_warns_of_a_recording_in_an_audio_block(admin, site, other):
    jingle, show = (site.upload(other, name).json() for name in ("jingle.mp3", "uncut.mp3"))
    block = '<!-- wp:audio {"id":%(id)d} --><figure class="wp-block-audio"><audio controls src="%(source_url)s"></audio></figure><!-- /wp:audio -->'  # noqa: E501
    content = block % jingle + block % show
    blocks = open_editor(admin, site, site.php("return wp_insert_post($in);", post_content=content))
    warning = blocks.get_by_text("visitors would get a dead player").locator("visible=true")
    warning.first.wait_for()
    assert blocks.locator(".is-root-container .components-notice").count() == 1
