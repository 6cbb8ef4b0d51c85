"""What plugin 1 stored stays whole."""

import json
import shutil
import sys

import pytest

from tests.support import run
from tests.wordpress.editor import Box, seconds_in_feed

pytestmark = pytest.mark.slow
AS_PLUGIN_1 = r"""
foreach (['post_updated', 'wp_after_insert_post', 'transition_post_status'] as $hook) {
    remove_all_filters($hook);
}
$audio = ['post_mime_type' => 'audio/mpeg', 'post_title' => 'Monday'];
$meta = ['_radio_splitter_state' => 'done', '_radio_splitter_note' => ''];
$show = wp_insert_attachment($audio + ['meta_input' => $meta], $in['recording']);
[$uploads, $blocks, $urls, $ids] = [wp_upload_dir(), [], [], []];
foreach ($in['files'] as [$file, $heading, $text]) {
    copy($file, $public = "$uploads[path]/$show-" . basename($file));
    $key = "$show/" . hash_file('sha256', $file) . '/' . basename($file);
    $urls[] = $url = "$uploads[url]/" . basename($public);
    $fields = $audio + ['guid' => $url, 'meta_input' => ['_radio_splitter_part' => $key]];
    $ids[] = $id = wp_insert_attachment($fields, $public);
    $blocks[] = "<!-- wp:heading --><h2>$heading</h2><!-- /wp:heading -->";
    $blocks[] = "<!-- wp:audio {\"id\":$id} --><figure class=\"wp-block-audio\">"
        . "<audio controls src=\"$url\"></audio></figure><!-- /wp:audio -->";
    $text && $blocks[] = "<!-- wp:paragraph --><p>$text</p><!-- /wp:paragraph -->";
}
$post = wp_insert_post(wp_slash([
    'post_title' => 'Monday', 'post_status' => $in['status'], 'post_author' => 1,
    'post_content' => implode("\n\n", $blocks),
    'meta_input' => [
        '_radio_splitter_show' => $show, '_radio_splitter_doubts' => $in['doubts'],
        'enclosure' => "$urls[0]\n" . filesize($in['files'][0][0]) . "\naudio/mpeg\n",
    ],
]));
foreach ($ids as $id) { wp_update_post(['ID' => $id, 'post_parent' => $post]); }
return $post;
"""


def store(site, show, status):
    """A post with two parts, a doubt in the second, and the editor's own words after the first."""
    (folder := site.private / status).mkdir(parents=True)
    recording = shutil.copy(show, folder / "monday-uncut.mp3")
    request = {"source": str(recording), "out": str(folder / "talk"), "settings": {"join": True}}
    answer = json.loads(run("hook", input=json.dumps(request)).stdout)
    first, second = answer["segments"]
    second["text"] = "Old words"
    (folder / "answer.json").write_text(json.dumps(answer))
    files = [
        (answer["episode"], "The whole show", ""),
        (first["path"], "Part 1", "Our own"),
        (second["path"], "Part 2", second["text"]),
    ]
    doubts = [{"start": 33, "end": 36, "part": 1, "excerpt": "doubt-01.wav"}]
    facts = {"recording": str(recording), "files": files, "status": status, "doubts": doubts}
    post = site.php(AS_PLUGIN_1, **facts)
    shutil.rmtree(folder / "talk")
    return post


def test_an_upgrade_hides_drafts_and_changes_nothing_that_is_published(site, show, tmp_path):
    option = {"python": sys.executable, "min_segment": 20, "remove_beds": False}
    site.configure(**option)
    published, draft = store(site, show, "publish"), store(site, show, "draft")
    posts, feed, before = site.posts(), site.enclosures(), seconds_in_feed(site, tmp_path)
    addresses = [*site.addresses(published), *site.addresses(draft)]
    sounds = [site.get(each).content for each in addresses]
    site.php("delete_option('radio_splitter_unswept');")

    assert len(site.get("/?rest_route=/wp/v2/media").json()) == 3
    assert [site.get(each).ok for each in addresses] == [True] * 3 + [False] * 3
    assert (site.posts(), site.enclosures()) == (posts, feed)
    assert site.php("return get_option('radio_splitter');") == option

    box = Box(site, draft)
    assert "at 0:02 in part 2" in box.facts["html"]
    box.answer("talk")
    site.save(draft, status="publish")
    assert [site.get(each).content for each in addresses] == sounds

    site.save(published, status="draft")
    box.answer("music", was="talk")
    assert site.finish(draft) == "done"
    assert before - seconds_in_feed(site, tmp_path) == pytest.approx(3, abs=0.3)
    content = site.post(draft)["post_content"]
    assert ("Our own" in content, "Old words" in content) == (True, False)
    assert [site.get(each).ok for each in site.addresses(draft)] == [True] * 3
    assert (content.count("</h2>"), len(site.public_audio())) == (3, 3)
