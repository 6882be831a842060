"""Who gets an answer from the page."""

import mimetypes
import re
import socket
from urllib.parse import urlsplit

import pytest
import requests

from deplen.app.server import LocalServer
from deplen.errors import ConfigError
from treebanks import cli


def addresses(server, method):
    rules = [rule for rule in server.app.url_map.iter_rules() if method in rule.methods]
    assert len(rules) > 8
    return [server.gate.origin + rule.rule.replace("<path:filename>", "app.css") for rule in rules]


@pytest.fixture
def stranger():
    with requests.Session() as session:
        session.trust_env = False
        yield session


def test_it_listens_on_this_computer_only(page):
    assert page.server.waitress.socket.getsockname()[0] == "127.0.0.1"
    assert re.fullmatch(r"http://127\.0\.0\.1:\d+/\?token=[\w-]{43}", page.server.address)


def test_every_address_needs_the_token_or_its_cookie(page, visit, folder, stranger):
    (name,) = page.session.cookies.keys()
    of_another_start = visit(folder).server.gate.token
    for method in ("GET", "POST"):
        for address in [*addresses(page.server, method), f"{page.origin}/nothing"]:
            for token in (None, "", "é", of_another_start):
                options = {"params": {"token": token}, "cookies": {name: token or ""}}
                answer = stranger.request(
                    method, address, headers={"Origin": page.origin}, **options
                )
                assert answer.status_code == 403
                assert "essays" not in answer.text


def test_the_token_becomes_a_cookie_and_leaves_the_address(page, stranger):
    address = f"{page.origin}/texts?in=essays&token={page.server.gate.token}"
    answer = stranger.get(address)
    cookie = answer.history[0].headers["Set-Cookie"]
    assert "HttpOnly" in cookie
    assert "SameSite=Strict" in cookie
    assert (answer.status_code, answer.url) == (200, f"{page.origin}/texts?in=essays")
    assert page.server.gate.token not in answer.text


@pytest.mark.parametrize("host", ["site.invalid:{}", "localhost:{}", "127.0.0.1", "127.0.0.1:1"])
def test_another_host_is_refused_even_with_the_token(page, stranger, host):
    headers = {"Host": host.format(urlsplit(page.origin).port)}
    answer = stranger.get(page.server.address, headers=headers, allow_redirects=False)
    assert answer.status_code == 403
    assert not answer.cookies


@pytest.mark.parametrize("origin", [None, "null", "http://site.invalid", "http://127.0.0.1:1"])
def test_only_our_own_origin_changes_anything(page, folder, origin):
    before = set(folder.rglob("*"))
    for address in addresses(page.server, "POST"):
        answer = page.session.post(address, {"path": "essays"}, headers={"Origin": origin})
        assert answer.status_code == 403
    assert set(folder.rglob("*")) == before


def test_looking_changes_nothing(measured, folder):
    def files():
        return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}

    before = files()
    for address in addresses(measured.server, "GET"):
        arguments = {"sent": "on", "path": "essays", "format": "csv", "in_passing": "on"}
        assert measured.session.get(address, params=arguments).status_code < 500
    assert files() == before


def test_pages_may_load_nothing_from_elsewhere_and_run_no_script_of_their_own(explored):
    for path in ("/texts", "/check", "/groups", "/run", "/explore", "/keep", "/static/live.js"):
        shown = explored.get(path)
        policy = explored.last.headers["Content-Security-Policy"]
        assert {"default-src 'none'", "script-src 'self'", "frame-ancestors 'none'"} <= {
            *policy.split("; ")
        }
        assert explored.last.headers["X-Content-Type-Options"] == "nosniff"
        assert not re.search(r"https?://|<script>|<style| style=| on\w+=", shown)


def test_scripts_are_sent_as_scripts_whatever_the_system_calls_them(visit, tmp_path):
    mimetypes.add_type("text/plain", ".js")
    (page := visit(tmp_path)).get("/static/live.js")
    assert page.last.headers["Content-Type"].startswith("text/javascript")


def test_a_port_that_is_taken_and_a_missing_folder_are_explained(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(ConfigError, match=f"The port {port} cannot be used"):
            LocalServer(tmp_path, port)
    assert "is no folder" in cli("app", tmp_path / "missing", status=2).stderr
