"""An editor mends a show, and it is published only then."""

import re
from urllib.parse import quote

import pytest

import splitter
from tests.support import (
    DEMO,
    decode,
    has_sound,
    music,
    needs_whisper,
    photograph,
    probe,
    programme,
    talk,
    two_talks,
    write,
)
from tests.wordpress.editor import Box, open_box, open_editor, play, quick_edit, seconds_in_feed

pytestmark = pytest.mark.slow
WITH_BEDS = splitter.Settings(keep_beds=True)


@pytest.fixture(scope="session")
def verse(tmp_path_factory):
    """Between a host over soft music and a verse in loud music lies a mix that may be either."""
    file, soft, loud = tmp_path_factory.mktemp("doubt") / "verse.mp3", 0.2, 0.6
    for _ in range(12):
        voice = talk(4, 1) * 1.4 + music(4, 1) * (level := (soft + loud) / 2)
        write(file, programme(music(8), talk(9), voice, talk(9, 1), music(8, 2)))
        is_cut = (found := splitter.analyse(file, WITH_BEDS)).segments[0].holes
        if found.doubtful and not is_cut:
            return file
        soft, loud = (soft, level) if is_cut else (level, loud)
    raise AssertionError("no mix leaves a doubt")


@pytest.fixture
def doubtful(site, verse):
    """Its doubt is in the post."""
    site.configure(keep_beds=True)
    return verse


def test_a_doubtful_show_is_published_by_no_route(admin, site, doubtful):
    site.configure(keep_beds=True, publish=True, delete=True)
    show, post = site.split(doubtful)
    assert "listen before you publish" in site.row(show)
    quick_edit(admin, site, post, "publish")
    admin.locator(f"#edit-{post}").get_by_text("Answer the 1 doubt").wait_for()
    for fields in ({"status": "publish"}, {"status": "future", "date": "2999-01-01T00:00:00"}):
        assert "Answer the 1 doubt" in site.save(post, **fields).json()["message"]
    site.php("wp_update_post($in);", ID=post, post_status="publish")
    site.php("wp_publish_post($in['id']);", id=post)
    assert "Answer the 1 doubt" in site.get("/wp-admin/edit.php", "editor").text
    (address,) = site.addresses(post)
    site.php("wp_insert_post($in);", post_content=address, post_status="publish", post_author=1)
    assert (site.post(post)["post_status"], site.public_audio()) == ("draft", [])
    assert site.recordings() == [doubtful.read_bytes()]

    assert not Box(site, post).answer("talk")["isBusy"]
    assert site.save(post, status="publish").ok
    assert site.get(address).ok
    assert (site.recordings(), [*site.private.rglob("*.wav")]) == ([], [])


def test_music_is_cut_in_the_open_editor_and_what_was_typed_stays(admin, site, doubtful, tmp_path):
    _, post = site.split(doubtful)
    (old,), (doubt,) = site.addresses(post), splitter.analyse(doubtful, WITH_BEDS).doubtful
    blocks = open_editor(admin, site, post)
    before = play(blocks.locator("[data-type='core/audio'] audio"))
    admin.get_by_role("button", name="Show them").click()
    box = admin.locator("#radio-splitter-doubts")
    assert f"at 0:{int(doubt.start - 8.4):02} in part 1" in box.inner_text()
    assert 5 < play(box.locator("audio")) < 9
    photograph(admin, "wordpress-doubts")
    address = box.locator("audio").get_attribute("src")
    assert admin.request.get(address, headers={"Range": "bytes=8-11"}).body() == b"WAVE"
    assert site.get(address).status_code >= 400

    box.get_by_role("button", name="It is music: cut it").dblclick()
    admin.evaluate("""wp.data.dispatch('core/block-editor')
        .insertBlock(wp.blocks.createBlock('core/paragraph', { content: 'Typed meanwhile' }))""")
    box.get_by_text("No doubt is open").wait_for()
    after = play(blocks.locator("[data-type='core/audio'] audio"))
    assert before - after == pytest.approx(doubt.duration, abs=0.3)
    admin.evaluate("wp.data.dispatch('core/editor').editPost({ status: 'publish' })")
    admin.evaluate("wp.data.dispatch('core/editor').savePost()")
    assert "Typed meanwhile" in site.get(f"/?p={post}").text
    assert seconds_in_feed(site, tmp_path) == pytest.approx(after, abs=0.1)
    assert (site.get(old, "editor").ok, site.unpublished_audio()) == (False, [])
    assert len(site.public_audio()) == 1


def test_a_second_person_neither_reverses_an_answer_nor_saves_old_sound(site, doubtful, tmp_path):
    show, post = site.split(doubtful)
    site.php("wp_delete_attachment($in['id'], true);", id=show)  # the recording's entry
    first, second = Box(site, post), Box(site, post, "administrator")
    stale = site.save(post).json()["content"]["raw"]
    excerpt = re.search(r'src="([^"]+)"', first.facts["html"])[1].replace("&#038;", "&")
    assert first.session.get(excerpt).content[8:12] == b"WAVE"
    assert first.answer("music")["isBusy"]
    assert "has been cut again" in site.save(post, status="publish").json()["message"]
    assert "answered that otherwise" in second.answer("talk")["error"]
    assert site.finish(post) == "done"
    assert site.save(post, status="publish", content=stale).ok
    cut = seconds_in_feed(site, tmp_path)
    assert [site.get(each).ok for each in site.addresses(post)] == [True]

    second.answer("talk", was="music")
    assert site.finish(post) == "done"
    assert seconds_in_feed(site, tmp_path) > cut + 1
    assert site.addresses(post)[0].rpartition("/")[2] not in stale  # which a browser has cached
    first.session = site.login("author")
    assert first.send().status_code == 403


def test_lost_talk_is_heard_and_kept(admin, site, tmp_path):
    site.configure(publish=True, min_segment=10)
    audio = programme(music(6), talk(7, 1), music(8, 1), talk(14), music(6, 2))
    _, post = site.split(write(tmp_path / "short.mp3", audio))
    before = seconds_in_feed(site, tmp_path)
    site.configure(min_segment=60)  # which is for later shows
    open_editor(admin, site, post)
    box = open_box(admin)
    assert play(box.locator("audio")) == pytest.approx(7, abs=1)
    box.get_by_role("button", name="Keep it").click()
    box.get_by_text("at 0:00 in part 1").wait_for()
    assert 6 < seconds_in_feed(site, tmp_path) - before < 10
    assert [site.get(each).ok for each in site.addresses(post)] == [True] * 3
    headings = re.findall(r">([^>]+)</h2>", site.post(post)["post_content"])
    assert headings == ["The whole show", "Part 1", "Part 2"]


def test_any_stretch_is_cut_and_is_off_the_site_at_once(admin, site, tmp_path):
    site.configure(publish=True)
    _, post = site.split(write(tmp_path / "two.mp3", two_talks()))
    site.save(post, content=site.post(post)["post_content"].replace("Part 1</h2>", "Roses</h2>"))
    whole, first, second = site.addresses(post)
    open_editor(admin, site, post)
    box = open_box(admin)
    for start, words in (("soon", "such as 1:05"), ("0:20", "being cut again")):
        box.get_by_label("From").fill(start)
        box.get_by_label("to", exact=True).fill("0:25.5")
        admin.keyboard.press("Enter")
        box.get_by_text(words).wait_for()
    assert (site.get(whole).ok, site.get(second).ok) == (False, False)
    box.get_by_text("No doubt is open").wait_for()
    sounds = [decode(file) for file in site.public_audio()]
    assert [sum(has_sound(each, probe(n)) for each in sounds) for n in (0, 1)] == [2, 0]
    assert (site.addresses(post)[1], "Roses" in site.post(post)["post_content"]) == (first, True)


def test_cut_words_leave_the_transcript_and_the_tags(site):
    site.configure(publish=True, transcribe=True, model=needs_whisper())
    _, post = site.split(DEMO)
    search = "/?rest_route=/wp/v2/posts&search="
    words = re.findall(r"<p class[^>]+>([^<]+)</p>", site.post(post)["post_content"])
    tags = len(site.get(f"/?rest_route=/wp/v2/tags&post={post}").json())
    box, ends = Box(site, post), [words[0][:25], words[1][-25:]]
    assert [len(site.get(search + quote(f'"{each}"')).json()) for each in ends] == [1, 1]
    box.send(audio=box.facts["audio"], to="0:28", **{"from": "0"})
    assert site.finish(post) == "done"
    assert [len(site.get(search + quote(f'"{each}"')).json()) for each in ends] == [0, 1]
    assert 0 < len(site.get(f"/?rest_route=/wp/v2/tags&post={post}").json()) < tags


def test_a_cut_that_fails_keeps_the_post_back_until_it_is_tried_again(site, doubtful):
    _, post = site.split(doubtful)
    box, away = Box(site, post), site.private.rename(site.folder / "away")
    state = box.answer("music")
    assert ("not mounted" in state["status"], "Try again" in state["html"]) == (True, True)
    assert not site.save(post, status="publish").ok
    away.rename(site.private)
    box.send(again=1)
    assert site.finish(post) == "done"
    assert site.save(post, status="publish").ok
