import shutil
import tempfile
from pathlib import Path

import pytest

from scripts.wordpress.build import build
from tests.wordpress.editor import log_in
from tests.wordpress.site import SYSTEMS, running


@pytest.fixture(
    scope="module",
    params=[pytest.param(each, marks=pytest.mark.xdist_group(each)) for each in SYSTEMS],
)
def installed(browser, request):
    """A site where the owner has uploaded the zip, and activated it."""
    with (
        tempfile.TemporaryDirectory(prefix="site-") as folder,
        running(Path(folder), request.param) as site,
    ):
        page = browser.new_page()
        log_in(page, site, "administrator")
        page.goto(f"{site.url}/wp-admin/plugin-install.php?tab=upload")
        page.set_input_files("#pluginzip", build(site.folder))
        page.click("#install-plugin-submit")
        page.get_by_text("Activate Plugin").click()
        page.get_by_text("Plugin activated").wait_for()
        page.close()
        yield site


@pytest.fixture
def site(installed):
    """With no posts and no media. A PHP notice from the plugin fails the test."""
    installed.php("""
        $all = ['post_type' => ['post', 'page', 'attachment'], 'numberposts' => -1];
        foreach (get_posts($all + ['post_status' => get_post_stati()]) as $post) {
            wp_delete_post($post->ID, true);
        }""")
    shutil.rmtree(installed.private, ignore_errors=True)
    (installed.folder / "php.log").unlink(missing_ok=True)
    (installed.root / "constants.php").unlink(missing_ok=True)
    installed.configure()
    yield installed
    assert "plugins/radio-splitter" not in installed.log()


@pytest.fixture
def admin(page, site):
    log_in(page, site, "administrator")
    return page
