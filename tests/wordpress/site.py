"""A real WordPress from Debian's packages, on loopback, in a folder of its own."""

import getpass
import html
import io
import json
import os
import re
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import podcastparser
import psutil
import pytest
import requests

from tests.support import needs, wait_for
from tests.web import nginx

SYSTEMS = {  # where each is unpacked
    "oldest": Path("/"),  # with PHP's own server
    "newest": Path(__file__).parents[2] / ".venv-wordpress",  # with nginx and PHP-FPM
}
LIMITS = {
    "upload_max_filesize": "200M",
    "post_max_size": "200M",
    "max_execution_time": 5,
    "opcache.revalidate_freq": 0,
}
NGINX = """
root %(root)s; index index.php; include /etc/nginx/mime.types; client_max_body_size 200m;
location / { try_files $uri $uri/ /index.php?$args; }
location ~ \\.php$ {
    include /etc/nginx/fastcgi_params;
    fastcgi_param HTTP_HOST $http_host;
    fastcgi_param SCRIPT_FILENAME $document_root$fastcgi_script_name;
    fastcgi_pass unix:%(socket)s;
}"""
ROLES = ("administrator", "editor", "author", "subscriber")
PASSWORD = "only-for-this-test"
CONFIG = """<?php
define( 'DB_NAME', 'site' );
define( 'DB_USER', 'root' );
define( 'DB_PASSWORD', '' );
define( 'DB_HOST', 'localhost:' . dirname( __DIR__ ) . '/db.sock' );
define( 'DB_CHARSET', 'utf8mb4' );
define( 'WP_HOME', '%(url)s' );
define( 'WP_SITEURL', WP_HOME );
define( 'DISABLE_WP_CRON', true );
define( 'WP_HTTP_BLOCK_EXTERNAL', true );
define( 'AUTOMATIC_UPDATER_DISABLED', true );
define( 'FS_METHOD', 'direct' );
define( 'WP_DEBUG', true );
define( 'WP_DEBUG_DISPLAY', false );
define( 'WP_DEBUG_LOG', dirname( __DIR__ ) . '/php.log' );
$table_prefix = 'wp_';
is_file( __DIR__ . '/constants.php' ) && require __DIR__ . '/constants.php';
defined( 'ABSPATH' ) || define( 'ABSPATH', __DIR__ . '/' );
require_once ABSPATH . 'wp-settings.php';
"""
INSTALL = """
function wp_new_blog_notification() {}
require ABSPATH . 'wp-admin/includes/upgrade.php';
wp_install( 'Harbour Radio', 'owner', 'owner@example.org', false, '', $in['password'] );
wp_upload_dir();
switch_theme( 'twentytwentythree' );
update_option( 'show_avatars', 0 );
$GLOBALS['wp_rewrite']->set_permalink_structure( $in['permalinks'] );
delete_option( 'rewrite_rules' );
foreach ( $in['roles'] as $role ) {
    wp_insert_user( [ 'user_login' => $role, 'user_pass' => $in['password'], 'role' => $role ] );
}
"""


class Site:
    def __init__(self, folder, host):
        self.folder, self.root, self.url = folder, folder / "www", f"http://{host}"
        self.private = folder / "radio-splitter-private"

    def php(self, code, installing=False, **values):
        """Run code inside WordPress, with `values` as $in, and give what it returns."""
        script = (
            f"define('WP_INSTALLING', {int(installing)});" * installing
            + "$_SERVER['HTTP_HOST'] = '127.0.0.1'; require 'wp-load.php';"
            + f"echo json_encode((function ($in) {{ {code} }})(json_decode($argv[1], true)));"
        )
        command = ["php", "-r", script, json.dumps(values)]
        done = subprocess.run(command, cwd=self.root, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr + self.log()
        return json.loads(done.stdout)

    def log(self):
        log = self.folder / "php.log"
        return log.read_text() if log.exists() else ""

    def configure(self, **options):
        usual = {"python": sys.executable}
        self.php("update_option('radio_splitter', $in);", **usual | options)

    def login(self, role):
        session = requests.Session()
        session.trust_env = False
        if role:
            session.post(
                f"{self.url}/wp-login.php", {"log": role, "pwd": PASSWORD}, allow_redirects=False
            )
        return session

    def get(self, address, role=None):
        return self.login(role).get(self.url * address.startswith("/") + address)

    def rest(self, role):
        session = self.login(role)
        nonce = session.get(f"{self.url}/wp-admin/admin-ajax.php?action=rest-nonce").text
        session.headers["X-WP-Nonce"] = nonce
        return session

    def save(self, post, role="editor", **fields):
        """As the block editor does."""
        return self.rest(role).post(f"{self.url}/?rest_route=/wp/v2/posts/{post}", json=fields)

    def split(self, file, name="uncut.mp3", role="editor"):
        """The ids of the recording and of its post."""
        show = self.upload(file, name, role).json()["id"]
        assert self.finish(show) == "done", self.row(show)
        return show, self.posts()[-1]["ID"]

    def post(self, post):
        return self.php("return get_post($in['id']);", id=post)

    def addresses(self, post):
        """Those of its players."""
        return re.findall(r'<audio controls src="([^"]+)"', self.post(post)["post_content"])

    def enclosures(self):
        self.php("do_action('do_pings');")  # where WordPress revises them
        feed = podcastparser.parse(self.url, io.BytesIO(self.get("/?feed=rss2").content))
        return [each for episode in feed["episodes"] for each in episode["enclosures"]]

    def upload(self, file, name, role="editor", multipart=False):
        """Through the REST API."""
        session, address = self.rest(role), f"{self.url}/?rest_route=/wp/v2/media"
        if multipart:
            files = {"file": (name, file.read_bytes(), "audio/mpeg")}
            return session.post(address, files=files)
        headers = {
            "Content-Disposition": f"attachment; filename={name}",
            "Content-Type": "audio/mpeg",
        }
        return session.post(address, file.read_bytes(), headers=headers)

    def cron(self):
        """Let the plugin's event fall due, if it has one, and call WP-Cron."""
        lock = self.php("""
            if (wp_clear_scheduled_hook('radio_splitter_turn')) {
                wp_schedule_single_event(time() - 1, 'radio_splitter_turn');
                set_transient('doing_cron', $lock = sprintf('%.22F', microtime(true)));
                return $lock;
            }""")
        if lock:  # PHP-FPM answers before the work is done
            self.get(f"/wp-cron.php?doing_wp_cron={lock}")
            wait_for(lambda: not self.php("return get_transient('doing_cron');"))

    def state(self, show):
        return self.php("return get_post_meta($in['id'], '_radio_splitter_state', true);", id=show)

    def finish(self, show):
        for _ in range(300):
            self.cron()
            if (state := self.state(show)) not in ("queued", "working"):
                return state
            time.sleep(0.5)
        raise AssertionError(f"still {state}")

    def posts(self, kind="post"):
        query = {"post_type": kind, "post_status": "any", "numberposts": -1, "order": "ASC"}
        return self.php("return get_posts($in);", **query, orderby="ID")

    def row(self, show, session=None):
        """The show's row in the Media Library."""
        listing = (session or self.login("editor")).get(f"{self.url}/wp-admin/upload.php?mode=list")
        return re.search(rf'<tr id="post-{show}".*?</tr>', listing.text, re.DOTALL)[0]

    def split_link(self, show, session):
        return html.unescape(
            re.search(r'href="([^"]*splitter_split[^"]*)"', self.row(show, session))[1]
        )

    def recordings(self):
        return [path.read_bytes() for path in self.private.glob("*/*.*") if path.suffix != ".json"]

    def unpublished_audio(self):
        return list(self.private.glob("*/unpublished/*"))

    def public_audio(self):
        return list(self.root.glob("wp-content/uploads/**/*.mp3"))

    def jobs(self):
        """The splitter processes that this site has started."""
        found = []
        for process in psutil.process_iter(["cmdline", "ppid"]):
            with suppress(psutil.Error):
                if (process.info["cmdline"] or [])[-2:] == ["splitter", "hook"]:
                    found += [process] * (
                        str(self.folder) in process.environ().get("XDG_CACHE_HOME", "")
                    )
        pids = {process.pid for process in found}
        return [process for process in found if process.info["ppid"] not in pids]  # not its forks

    @contextmanager
    def serving(self, port, **ini):
        options = [part for key, value in ini.items() for part in ("-d", f"{key}={value}")]
        command = ["php", *options, "-S", f"127.0.0.1:{port}", "-t", self.root]
        with _process(command, env=os.environ | {"PHP_CLI_SERVER_WORKERS": "4"}):
            wait_for(lambda: _answers(port))
            yield


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def _answers(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def _process(command, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with psutil.Popen(command, **quiet, **options) as process:
        try:
            yield
        finally:
            for member in [process, *process.children()]:
                with suppress(psutil.NoSuchProcess):
                    member.terminate()


@contextmanager
def _php_fpm(folder):
    """As hosts have it, it gives a job no environment, except for what a model's download needs."""
    passed = (name for name in os.environ if re.search("^HF_|_CERT_|_CA_BUNDLE", name))
    lines = ["[global]", f"error_log = {folder}/fpm.log", "[site]", f"listen = {folder}/fpm.sock"]
    lines += ["pm = static", "pm.max_children = 4", "pm.max_requests = 20"]
    lines += [f"php_admin_value[{key}] = {value}" for key, value in LIMITS.items()]
    lines += [f"env[{name}] = ${name}" for name in passed]
    (config := folder / "fpm.conf").write_text("\n".join(lines))
    version = subprocess.check_output(["php", "-r", "echo substr(PHP_VERSION, 0, 3);"], text=True)
    with _process([needs(f"php-fpm{version}"), "--nodaemonize", "-R", "-y", config]):
        wait_for((folder / "fpm.sock").exists)
        yield


@contextmanager
def running(folder, system):
    if not (wordpress := SYSTEMS[system] / "usr/share/wordpress").exists():
        pytest.skip("needs WordPress: run scripts/test-wordpress")
    needs("php")
    data = ["--no-defaults", f"--datadir={folder}/db", f"--user={getpass.getuser()}"]
    data += [f"--tmpdir={folder}"]  # A server that starts deletes every temporary table there.
    install = [needs("mariadb-install-db"), *data, "--auth-root-authentication-method=normal"]
    subprocess.run(install, check=True)
    subprocess.run(["cp", "-rL", wordpress, folder / "www"], check=False, capture_output=True)
    shutil.rmtree(folder / "www/wp-content/plugins/akismet", ignore_errors=True)
    local = f"--socket={folder}/db.sock"
    create = ["mariadb", "--no-defaults", local, "-uroot", "-e", "CREATE DATABASE site"]
    with ExitStack() as stack:
        stack.enter_context(_process([needs("mariadbd"), *data, local, "--skip-networking"]))
        if system == "newest":
            stack.enter_context(_php_fpm(folder))
            server = NGINX % {"root": folder / "www", "socket": folder / "fpm.sock"}
            site = Site(folder, stack.enter_context(nginx(folder, server)))
        else:
            site = Site(folder, f"127.0.0.1:{(port := free_port())}")
            stack.enter_context(site.serving(port, **LIMITS))
        (site.root / "wp-config.php").write_text(CONFIG % {"url": site.url})
        wait_for(lambda: subprocess.run(create, capture_output=True).returncode == 0)
        permalinks = "/%postname%/" * (system == "newest")
        site.php(INSTALL, installing=True, password=PASSWORD, roles=ROLES, permalinks=permalinks)
        stack.callback(lambda: [job.kill() for job in site.jobs()])
        yield site
